"""Install landpest into a virtual environment of its own, then run the demo or the tests.

    python tools/start.py demo
    python tools/start.py test [pytest arguments]

It needs only Python 3.11 or later. The environment is .venv in this checkout, or the folder in LANDPEST_VENV.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST_PYTHON = (3, 11)
JOBS = {
    "demo": (".", ["landpest", "demo", "--out", "demo", "--overwrite"]),
    "test": (".[test]", ["pytest", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]),
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in JOBS:
        sys.exit(__doc__)
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"landpest needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    package, job = JOBS[arguments[0]]
    environment = Path(os.environ.get("LANDPEST_VENV") or ROOT / ".venv").resolve()
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    if not any(scripts.glob("pip*")):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    print(f"Installing into {environment}. The first time takes a few minutes.", flush=True)
    python = [str(scripts / "python"), "-m"]
    status = subprocess.call([*python, "pip", "install", "--quiet", package], cwd=ROOT)
    status = status or subprocess.call([*python, *job, *arguments[1:]], cwd=ROOT)
    if status == 0 and arguments[0] == "demo":
        print(f"From now on, the command is {scripts / 'landpest'}")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
