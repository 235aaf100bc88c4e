"""Work the models' tables in a second process, while this one is still loading its libraries.

The tables need nothing from the land. A thread would not help, since loading holds Python's lock. If the process
cannot start or fails, the run works them itself. This module must itself be quick to load.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from landpest.start_up import tune_interpreter
from landpest.threads import usable_cores

if TYPE_CHECKING:
    from landpest.settings import Parameters

_started: list[subprocess.Popen[bytes]] = []


@contextmanager
def head_start() -> Iterator[None]:
    """For the command line, around a run. It does nothing on one core, or once the libraries are loaded."""
    with ExitStack() as stack:
        if "pandas" not in sys.modules and usable_cores() > 1:
            with suppress(OSError):
                _started.append(process := _start())
                stack.callback(_started.clear)
                stack.callback(_end, process)
        yield


def ask_for_tables(parameters: "Parameters") -> None:
    from landpest.settings import Parameters

    for process in _started:
        assert process.stdin
        asked = parameters.model_dump_json(include=set(Parameters.model_fields))
        with suppress(OSError), process.stdin as pipe:
            pipe.write(asked.encode())


def prepare_tables(parameters: "Parameters") -> None:
    """Take those that were asked for, and work any others."""
    from landpest.model.choose import tables_of_a_run

    worked = None
    if _started and (process := _started.pop()).stdout and process.stdin and process.stdin.closed:
        with suppress(
            pickle.UnpicklingError, EOFError
        ):  # it has failed, or a start-up script printed something
            worked = pickle.loads(process.stdout.read())
    tables_of_a_run(parameters, worked)


def _start() -> subprocess.Popen[bytes]:
    """It looks for modules just where this process does."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    with process:
        process.kill()


def _answer() -> None:
    tune_interpreter()
    from landpest.model.choose import tables_of_a_run
    from landpest.settings import Parameters

    pickle.dump(tables_of_a_run(Parameters.model_validate_json(sys.stdin.buffer.read())), sys.stdout.buffer)
    sys.stdout.flush()
    os._exit(0)  # there is nothing to tidy


if __name__ == "__main__":
    _answer()
