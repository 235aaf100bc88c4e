"""The command line. Each command has a module of its name, which parses, calls and prints.

Those modules import heavy libraries only inside the command, because ``--help`` loads them all.
"""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

from landpest.errors import InputError, LandpestError
from landpest.version import __version__

COMMANDS = (
    "demo", "run", "check", "fetch", "batch", "risk",
    "advise", "chart", "layout", "fit", "study", "reproduce", "settings",
)  # fmt: skip


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"landpest.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("LANDPEST_DEBUG"):
                raise
            click.echo(f"Error: {_explain(error)}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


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
def main() -> None:
    """Spray thresholds and conservation planting maps from the USDA Cropland Data Layer.

    \b
    New here? Try:  landpest demo --out demo
    """
    # A run makes many geometries and few cycles. Looking for cycles, also at exit, took a tenth of its time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # The matrices are small, and BLAS threads that spin between them take a core from the real work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A redirected stream on Windows has a code page that cannot spell every name.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
