"""The reach of every candidate, kept in a run's folder so that it need not be measured again.

The file is only a shortcut. Without it, or if the outlines have been edited since, the reach is measured anew.
"""

import hashlib
import zipfile
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse import csc_array

from landpest.records.results import Results
from landpest.records.run_files import REACH
from landpest.settings import LandscapeSettings
from landpest.version import __version__


def write_reach(folder: Path, results: Results) -> None:
    if (reach := results.reach) is None:
        return
    single = reach.data.astype(np.float32)
    arrays = {
        "fingerprint": np.array(_fingerprint(results)),
        "shares": single if np.array_equal(single, reach.data) else reach.data,
        "fields": reach.indices.astype(np.min_scalar_type(reach.shape[0])),
        "starts": reach.indptr,
    }
    with zipfile.ZipFile(folder / REACH, "w") as archive:
        for name, array in arrays.items():  # a ZipInfo has a fixed date, which keeps the bytes repeatable
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, array)


def read_reach(folder: Path, results: Results) -> csc_array | None:
    """(fields, candidates), or None if the folder has none that belongs to these results."""
    return load_reach(folder, (len(results.fields), len(results.candidates)), _fingerprint(results))


def load_reach(folder: Path, shape: tuple[int, int], fingerprint: str | None = None) -> csc_array | None:
    """Without a fingerprint, the caller must know that the file and the layers are as they were written."""
    try:
        with (folder / REACH).open("rb") as file, np.load(file) as stored:
            if fingerprint not in (None, str(stored["fingerprint"])):
                return None
            parts = stored["shares"].astype(float), stored["fields"].astype(np.int32), stored["starts"]
        reach = csc_array(parts, shape)
        reach.check_format()
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        return None
    return reach


def _fingerprint(results: Results) -> str:
    """Of all that the reach depends on."""
    settings = [getattr(results.settings, key) for key in LandscapeSettings.model_fields]
    digest = hashlib.sha256(repr((__version__, settings)).encode())
    for table in (results.fields, results.candidates):
        outlines = table.geometry.to_numpy()
        digest.update(shapely.get_num_coordinates(outlines).astype("<i8").tobytes())
        digest.update(shapely.get_coordinates(outlines).astype("<f8").tobytes())
    digest.update(np.ascontiguousarray(results.rasters["landcover"].values).data)
    return digest.hexdigest()
