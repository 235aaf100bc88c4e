"""How many threads the array work may use. NumPy and SciPy release the interpreter while they compute."""

import os

_MOST = 4
_ALLOWED = os.environ.get("OMP_NUM_THREADS", "")  # Dask sets it to 1 in its workers

THREADS = max(1, min(int(_ALLOWED) if _ALLOWED.isdigit() else os.cpu_count() or 1, _MOST))
