"""Settings of the interpreter that suit one short, heavy command. The library leaves these to its caller."""

import atexit
import gc
import os
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

# SciPy asks NumPy for all its parts, which loads these two, and neither uses them.
_UNUSED = ("f2py", "testing")


def tune_interpreter() -> None:
    # A run makes many geometries and few cycles. Looking for cycles, also at exit, took a tenth of its time.
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
    # The matrices are small, and BLAS threads that spin between them take a core from the real work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _put_off_unused_numpy()


def _put_off_unused_numpy() -> None:
    """They still load if anything looks into them."""
    import numpy

    for name in _UNUSED:
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            setattr(numpy, name, module := module_from_spec(spec))
            sys.modules[spec.name] = module
            spec.loader.exec_module(module)
