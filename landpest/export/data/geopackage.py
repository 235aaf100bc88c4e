"""Layers and their styles in a GeoPackage."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pyogrio
from geopandas import GeoDataFrame

from landpest.export.data.arrow_table import arrow_table

GEOMETRY_COLUMN = "geom"
_KEY_COLUMN = "fid"
_NO_DATE = "2000-01-01T00:00:00.000Z"  # the format demands a date; a fixed one keeps the bytes repeatable
_GDAL_OPTIONS = {"OGR_CURRENT_DATE": _NO_DATE, "OGR_SQLITE_SYNCHRONOUS": "OFF"}  # publishing flushes it
_GDAL_TAKES_ARROW = pyogrio.__gdal_version__ >= (3, 8)
_gdal_options_lock = threading.Lock()

_STYLE_TABLE = f"""
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME
);
DELETE FROM layer_styles;
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', '{_NO_DATE}', 0);
"""


def write_layer(path: Path, name: str, frame: GeoDataFrame, append: bool = False) -> None:
    """Add a layer to the file, or with ``append`` add rows to a layer, making either if need be."""
    frame, append = _with_storable_names(frame), append and path.exists()
    options: dict[str, Any] = {
        "layer": name,
        "driver": "GPKG",
        "dataset_options": {"VERSION": "1.2"},  # the GDAL of QGIS 3.22 warns about 1.4
        "layer_options": {"GEOMETRY_NAME": GEOMETRY_COLUMN, "FID": _KEY_COLUMN},
    }
    # Only row by row does GDAL convert values to the types of a layer that is there already.
    table = arrow_table(frame, GEOMETRY_COLUMN) if _GDAL_TAKES_ARROW and frame.crs and not append else None
    with _repeatable():
        if table is not None:
            code = frame.crs.to_epsg()
            crs = f"EPSG:{code}" if code else frame.crs.to_wkt("WKT1_GDAL")
            pyogrio.write_arrow(
                table, path, geometry_name=GEOMETRY_COLUMN, geometry_type="MultiPolygon", crs=crs, **options
            )
            return
        # One type whatever the rows, so that an empty layer is still a polygon layer and can be added to.
        if frame.geom_type.dropna().isin(("Polygon", "MultiPolygon")).all():
            options |= {"geometry_type": "MultiPolygon", "promote_to_multi": True}
        pyogrio.write_dataframe(frame, path, append=append, **options)


def store_styles(path: Path, styles: Iterable[tuple[str, str, str]]) -> None:
    """Store QGIS styles, given as (layer, style name, QML). Each layer's first is its default."""
    rows, styled = [], set()
    for layer, name, qml in styles:
        rows.append((layer, GEOMETRY_COLUMN, name, qml, layer not in styled, name, _NO_DATE))
        styled.add(layer)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript("PRAGMA synchronous = OFF;" + _STYLE_TABLE)
        # QGIS finds a style only if its schema is empty text, not NULL.
        connection.executemany("INSERT INTO layer_styles VALUES (NULL,'','',?,?,?,?,'',?,?,'',NULL,?)", rows)


def _with_storable_names(frame: GeoDataFrame) -> GeoDataFrame:
    """Number any column whose name, ignoring case as SQLite does, is reserved or taken."""
    taken, names = {_KEY_COLUMN, GEOMETRY_COLUMN}, []
    for column in frame.columns:
        name, number = str(column), 1
        while column != frame.active_geometry_name and name.lower() in taken:
            number += 1
            name = f"{column}_{number}"
        taken.add(name.lower())
        names.append(name)
    return frame.set_axis(names, axis="columns").reset_index(drop=True)


@contextmanager
def _repeatable() -> Iterator[None]:
    with _gdal_options_lock:  # the options belong to the whole process
        before = {key: pyogrio.get_gdal_config_option(key) for key in _GDAL_OPTIONS}
        pyogrio.set_gdal_config_options(_GDAL_OPTIONS)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)
