import subprocess
import sys

import numpy as np
import pytest

from landpest.model.choose import for_other_model, model_of
from landpest.settings import build_settings

CHANGES = {"threshold_max": 90, "enemy_kill": 0.71, "price_usd_kg": 0.3}
PROGRAM = f"""
import os, sys
from landpest.pipeline.county.head_start import ask_for_tables, head_start, prepare_tables
from landpest.settings import build_settings

os.sched_getaffinity = lambda process: (0, 1)
settings, sys.executable = build_settings({CHANGES!r}), sys.argv[2] or sys.executable
with head_start():
    ask_for_tables(settings)
    import numpy as np
    from landpest.model import choose

    if not sys.argv[2]:
        del choose.StageModel.by_threshold, choose.FieldModel.by_threshold
    prepare_tables(settings)
    np.save(sys.argv[1], [choose.threshold_table(each).kept for each in (settings, choose.for_other_model(settings))])
"""


@pytest.mark.parametrize("python", ["", "no-such-program", "false", "echo"])
def test_the_tables_are_the_same_whether_the_second_process_works_them_or_fails(tmp_path, python):
    (tmp_path / "pickle.py").write_text("raise SystemExit('a file of the user')", encoding="utf-8")
    subprocess.run([sys.executable, "-P", "-c", PROGRAM, "tables.npy", python], cwd=tmp_path, check=True)
    settings = build_settings(CHANGES)
    expected = [model_of(each).by_threshold().kept for each in (settings, for_other_model(settings))]
    np.testing.assert_allclose(np.load(tmp_path / "tables.npy"), expected, rtol=1e-12)
