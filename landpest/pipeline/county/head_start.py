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

from landpest.settings import Parameters

_started: list[subprocess.Popen[bytes]] = []


@contextmanager
def head_start(parameters: Parameters) -> Iterator[None]:
    """For the command line, around a run. It does nothing on one core, or once the libraries are loaded."""
    with ExitStack() as stack:
        if "pandas" not in sys.modules and (os.cpu_count() or 1) > 1:
            with suppress(OSError):
                process = stack.enter_context(_start(parameters))
                stack.callback(process.kill)
                stack.callback(_started.clear)
                _started.append(process)
        yield


def prepare_tables(parameters: Parameters) -> None:
    from landpest.model.choose import tables_of_a_run

    worked = None
    if _started:
        process = _started.pop()
        answer = process.communicate()[0]
        with suppress(pickle.UnpicklingError, EOFError):  # a start-up script may have printed something
            worked = pickle.loads(answer) if process.returncode == 0 else None
    tables_of_a_run(parameters, worked)


def _start(parameters: Parameters) -> subprocess.Popen[bytes]:
    """It looks for modules just where this process does."""
    return subprocess.Popen(
        [
            sys.executable,
            "-P",
            "-m",
            __name__,
            parameters.model_dump_json(include=set(Parameters.model_fields)),
        ],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _answer(asked: str) -> None:
    from landpest.model.choose import tables_of_a_run

    pickle.dump(tables_of_a_run(Parameters.model_validate_json(asked)), sys.stdout.buffer)


if __name__ == "__main__":
    _answer(sys.argv[1])
