"""Compiled templates, kept between runs: compiling them takes longer than filling them in."""

from contextlib import suppress

from jinja2.bccache import Bucket, FileSystemBytecodeCache

from landpest.version import __version__


class _ForgivingCache(FileSystemBytecodeCache):
    """Only a shortcut, so a damaged file or a full disk must not stop a run."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # unpickling can raise almost anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def template_cache() -> FileSystemBytecodeCache | None:
    """In Jinja's own temporary folder, which is private to the user. None if there can be no such folder."""
    try:  # Jinja notices a changed template, but not another release's options
        return _ForgivingCache(pattern=f"landpest-{__version__}-%s.cache")
    except (OSError, RuntimeError):
        return None
