"""Keep the files of an earlier result that hold the user's work, such as a project saved from QGIS."""

import os
import re
import shutil
import zipfile
from contextlib import suppress
from functools import partial
from html import escape
from itertools import count
from pathlib import Path, PurePosixPath

from landpest.export.saving.ownership import is_unchanged
from landpest.records.own_files import FileSet
from landpest.records.patience import patiently


def stage_edited(folder: Path, staging: Path, superseded: FileSet) -> dict[str, str]:
    """Copy each changed file into ``staging``, and return the copies' names. They share one number."""
    edited = [
        name
        for name, digest in superseded.items()
        if not patiently(partial(is_unchanged, folder / name, digest), folder / name)
    ]
    numbered = ({name: _numbered(name, number) for name in edited} for number in count(1))
    copies = next(each for each in numbered if not any(os.path.lexists(folder / n) for n in each.values()))
    for name, copy in copies.items():
        (staging / copy).parent.mkdir(parents=True, exist_ok=True)
        patiently(partial(shutil.copyfile, folder / name, staging / copy), folder / name)
        if name.endswith(".qgz"):
            _repoint(staging / copy, folder, copies)
    return copies


def _numbered(name: str, number: int) -> str:
    path = PurePosixPath(name)
    return str(path.with_stem(f"{path.stem}-edited-{number}"))


def _repoint(project: Path, folder: Path, copies: dict[str, str]) -> None:
    """Make a project's layers read the kept files. QGIS writes paths as relative or absolute, with slashes."""
    names = "|".join(re.escape(name) for name in copies if not name.endswith(".qgz"))
    if not names:
        return
    here = re.escape(escape(folder.as_posix(), quote=False))
    source = re.compile(rf"""(?<=[>"':])(\./|(?:/*){here}/)({names})(?=[|?<"'&])""".encode())
    draft = project.with_suffix(".draft")
    with suppress(zipfile.BadZipFile):  # then it is kept as it is
        with zipfile.ZipFile(project) as old, zipfile.ZipFile(draft, "w") as new:
            for member in old.infolist():
                content = old.read(member)
                if member.filename.endswith(".qgs"):
                    content = source.sub(lambda found: found[1] + copies[found[2].decode()].encode(), content)
                new.writestr(member, content)
        patiently(partial(draft.replace, project), folder / project.name)
    draft.unlink(missing_ok=True)
