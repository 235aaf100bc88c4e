"""The command line. Each command has a module of its name, which parses, calls and prints.

Those modules import heavy libraries only inside the command, because ``--help`` loads them all.
"""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any

import click

from landpest.cli.shared.options import refusing_repeats
from landpest.cli.shared.stream import stopping_on_request, streaming
from landpest.cli.shared.terminal import show_error, warn
from landpest.errors import InputError, LandpestError
from landpest.ingest.files.gdal_environment import own_gdal
from landpest.start_up import tune_interpreter
from landpest.version import __version__

COMMANDS = (
    "demo", "run", "check", "score", "replan", "fetch", "batch", "risk",
    "advise", "chart", "layout", "fit", "study", "reproduce", "settings", "qgis-plugin",
)  # fmt: skip


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return refusing_repeats(import_module(f"landpest.cli.{cmd_name.replace('-', '_')}").command)

    @own_gdal()
    def invoke(self, ctx: click.Context) -> Any:
        with _events(ctx) if ctx.params["progress"] == "json" else nullcontext():
            try:
                with stopping_on_request(), _logged_warnings():
                    return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
                raise
            except Exception as error:
                if os.environ.get("LANDPEST_DEBUG"):
                    raise
                show_error(_explain(error))
                ctx.exit(2 if isinstance(error, InputError) else 1)


@contextmanager
def _events(ctx: click.Context) -> Iterator[None]:
    """Also turns into events the endings that click would print after the stream has closed."""
    with streaming() as stream:
        try:
            yield
        except click.ClickException as error:
            show_error(error.format_message())
            ctx.exit(error.exit_code)
        except (KeyboardInterrupt, click.Abort):
            show_error("Stopped on request.")
            ctx.exit(1)
        stream.send(stage="Done", fraction=1.0)


class _Warner(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            warn([message])


@contextmanager
def _logged_warnings() -> Iterator[None]:
    """What the library logs is a warning like any other, said once."""
    logger, handler = logging.getLogger("landpest"), _Warner()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _explain(error: Exception) -> str:
    if isinstance(error, LandpestError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Try a smaller area, or a larger cell_size_m."
    return (
        f"landpest failed unexpectedly ({type(error).__name__}: {error}). "
        "Set the environment variable LANDPEST_DEBUG to 1 to see where, and please report it."
    )


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="landpest")
@click.option(
    "--progress",
    type=click.Choice(["text", "json"]),
    default="text",
    envvar="LANDPEST_PROGRESS",
    show_envvar=True,
    help="json: progress, warnings and errors as one JSON object a line, for other programs.",
)
def main(progress: str) -> None:
    """Spray thresholds and conservation planting maps from the USDA Cropland Data Layer.

    \b
    New here? Try:  landpest demo --out demo
    """
    tune_interpreter()
    # A redirected stream on Windows has a code page that cannot spell every name.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
