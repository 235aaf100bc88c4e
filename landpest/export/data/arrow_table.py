"""A layer as Arrow columns, which GDAL stores in half the time that it takes over them row by row."""

import struct

import numpy as np
import pandas as pd
import shapely
from arro3.core import Array, DataType, Table
from geopandas import GeoDataFrame

_NUMBERS = {
    "bool": DataType.bool(),
    "boolean": DataType.bool(),
    "int32": DataType.int32(),
    "int64": DataType.int64(),
    "float32": DataType.float32(),
    "float64": DataType.float64(),
}
_MULTIPOLYGON_OF_ONE = struct.pack("<BII", 1, 6, 1)  # the start of its WKB: byte order, type, parts


def arrow_table(frame: GeoDataFrame, geometry_column: str) -> Table | None:
    """With every shape a multipolygon. None if the layer has more than flat polygons, numbers, flags and text."""
    shapes = frame.geometry.to_numpy()
    kinds = shapely.get_type_id(shapes)
    single = kinds == shapely.GeometryType.POLYGON
    polygons = single | (kinds == shapely.GeometryType.MULTIPOLYGON)
    if frame.empty or not polygons.all() or (shapely.has_z(shapes) | shapely.is_empty(shapes)).any():
        return None
    columns = {}
    for name, column in frame.items():
        if name != frame.active_geometry_name:
            if (array := _array(column)) is None:
                return None
            columns[name] = array
    outlines = shapely.to_wkb(shapes, byte_order=1)
    outlines[single] = [_MULTIPOLYGON_OF_ONE + polygon for polygon in outlines[single]]
    return Table.from_pydict({**columns, geometry_column: Array(outlines.tolist(), DataType.binary())})


def _array(column: pd.Series) -> Array | None:
    kind = _NUMBERS.get(column.dtype.name.lower())
    if kind is not None and isinstance(column.dtype, np.dtype):
        return Array.from_numpy(np.ascontiguousarray(column))  # SQLite stores NaN as null
    if kind is None and pd.api.types.infer_dtype(column) != "string":
        return None
    return Array(column.to_numpy(object, na_value=None).tolist(), DataType.string() if kind is None else kind)
