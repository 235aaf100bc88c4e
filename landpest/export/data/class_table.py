"""The attribute table of the land cover, in the side files where QGIS and ArcGIS look for class names."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import indent, tostring

import pandas as pd
import pyogrio

from landpest.arrays import Integers
from landpest.export.figures.palette import LANDCOVER_COLOURS, rgb
from landpest.export.markup import tag
from landpest.landscape.classes import CLASS_NAMES, LandClass

# Each column's GDALRATFieldType and GDALRATFieldUsage. The names are those that ArcGIS knows.
_COLUMNS = {
    "Value": (0, 5),
    "Count": (1, 1),
    "Class_Name": (2, 2),
    "Red": (0, 6),
    "Green": (0, 7),
    "Blue": (0, 8),
}


def write_class_table(raster: Path, counts: Integers) -> None:
    """``counts`` is (classes,). Only the classes that occur get a row, as ArcGIS expects."""
    rows = [
        (int(value), int(counts[value]), name, *rgb(LANDCOVER_COLOURS[value]))
        for value, name in CLASS_NAMES.items()
        if counts[value]
    ]
    _write_for_gdal(raster.with_name(f"{raster.name}.aux.xml"), rows)
    types = {name: ("int32", "int64", "object")[kind] for name, (kind, _) in _COLUMNS.items()}
    pyogrio.write_dataframe(
        pd.DataFrame(rows, columns=list(_COLUMNS)).astype(types),
        raster.with_name(f"{raster.name}.vat.dbf"),
        driver="ESRI Shapefile",
        layer_options={"DBF_DATE_LAST_UPDATE": "2000-01-01"},
    )
    raster.with_name(f"{raster.name}.vat.cpg").unlink(missing_ok=True)  # the names are ASCII


def _write_for_gdal(path: Path, rows: list[tuple[Any, ...]]) -> None:
    columns = (
        tag("FieldDefn", tag("Name", name), tag("Type", str(kind)), tag("Usage", str(usage)), index=index)
        for index, (name, (kind, usage)) in enumerate(_COLUMNS.items())
    )
    cells = (
        tag("Row", *(tag("F", str(cell)) for cell in row), index=index) for index, row in enumerate(rows)
    )
    band = tag(
        "PAMRasterBand",
        tag("CategoryNames", *(tag("Category", CLASS_NAMES.get(value, "")) for value in LandClass)),
        tag("GDALRasterAttributeTable", *columns, *cells, tableType="thematic"),
        band=1,
    )
    indent(root := tag("PAMDataset", band))
    path.write_bytes(tostring(root) + b"\n")
