"""The one reader of vector files: valid, flat geometries in the working CRS, with their attributes."""

import hashlib
import json
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from fiona import Feature
from geopandas import GeoDataFrame
from rasterio.crs import CRS
from shapely.geometry import shape

from landpest import limits
from landpest.errors import InputError
from landpest.ingest import projection
from landpest.ingest.projection import Bounds
from landpest.ingest.provenance import Notes
from landpest.ingest.vector_files import Layer, open_layer, shapefile_part
from landpest.landscape.coverage import Geometries

_KINDS = {"streams": ("LineString", "Polygon")}  # every other role needs polygons
_MOST_LOOKED_THROUGH = 5_000
_LONGEST_EDGE_DEGREES = 0.02  # a longer one, such as a state line along a parallel, bends when projected


def read_features(path: Path, role: str, crs: CRS, bounds: Bounds | None, notes: Notes) -> GeoDataFrame:
    """The features that come near the bounds, indexed by the file's own feature ids, in its order."""
    kinds = _KINDS.get(role, ("Polygon",))
    with open_layer(path, kinds) as layer:
        source_crs = _crs_of(layer, notes)
        if bounds is not None:
            _count_shapeless(layer, notes)
        features = _features(layer, bounds and projection.moved_bounds(bounds, crs, source_crs))
        columns = _columns(layer, features)
    drawn = np.array([_geometry(feature) for feature in features], dtype=object)
    if source_crs.is_geographic:
        drawn = _with_short_edges(drawn, path)
    geometries = _repaired(projection.moved(drawn, source_crs, crs), kinds, path, notes)
    frame = GeoDataFrame(columns, geometry=list(geometries), crs=crs.to_wkt())
    frame.index = pd.Index([int(feature.id) for feature in features])
    checksum = hashlib.sha256(b"".join(filter(None, shapely.to_wkb(drawn))))
    checksum.update(repr([list(feature.properties.values()) for feature in features]).encode())
    notes.add_part(role, layer.entry, "features read", checksum.hexdigest())
    return frame[~shapely.is_missing(geometries)]


def locate(path: Path, role: str) -> tuple[Bounds, CRS]:
    """The bounds of a whole file, in its own CRS."""
    with open_layer(path, _KINDS.get(role, ("Polygon",))) as layer:
        crs = _crs_of(layer, Notes())
        return layer.features.bounds, crs


def _crs_of(layer: Layer, notes: Notes) -> CRS:
    if next(iter(layer.features), None) is None:
        raise InputError(f"{layer.entry} has no features. Check that the layer's edits were saved.")
    stated = layer.features.crs
    crs = projection.usable(stated) if "Undefined" not in layer.features.crs_wkt else None
    if crs is not None:
        return crs
    if shapely.box(-125, 24, -66, 50).covers(shapely.box(*layer.features.bounds)):
        notes.warnings.append(
            f"{layer.entry} has no CRS. Its coordinates are taken as longitude and latitude."
        )
        return projection.DEGREES
    advice = "Keep its .prj file with it, or assign" if layer.entry.suffix == ".shp" else "Assign"
    raise InputError(
        f"{layer.entry} has no CRS (coordinate reference system). {advice} one in QGIS and save it."
    )


def _count_shapeless(layer: Layer, notes: Notes) -> None:
    """A search by bounds never meets these features. A file too large to look through goes unchecked."""
    total = len(layer.features)
    count = sum(not feature.geometry for feature in layer.features) if total <= _MOST_LOOKED_THROUGH else 0
    if count == total:
        raise InputError(f"{layer.entry} has no geometry that can be read. Export the layer again.")
    if count:
        notes.warnings.append(
            f"{layer.entry}: features with no geometry are left out ({count:,} of {total:,})."
        )


def _features(layer: Layer, bounds: Bounds | None) -> list[Feature]:
    if bounds is not None and not np.isfinite(bounds).all():
        return []
    features = list(islice(layer.features.filter(bbox=bounds), limits.MAX_FIELDS + 1))
    if len(features) > limits.MAX_FIELDS:
        raise InputError(
            f"{layer.entry} has more features in the study area than the limit of {limits.MAX_FIELDS:,}. "
            "Choose a smaller area, or run county by county with `landpest batch`."
        )
    return sorted(features, key=lambda feature: int(feature.id))  # a spatial index has an order of its own


def _geometry(feature: Feature) -> Any:
    try:
        return shape(feature.geometry) if feature.geometry else None
    except (ValueError, shapely.errors.ShapelyError):  # such as a ring of two points
        return None


def _with_short_edges(geometries: Geometries, path: Path) -> Geometries:
    if not (np.abs(shapely.get_coordinates(geometries)) <= (360, 90)).all():
        raise InputError(
            f"{path} claims to be in longitude and latitude, but its coordinates are not. "
            "Assign it the right CRS in QGIS, and save it as a GeoPackage."
        )
    long = shapely.length(geometries) > 5 * _LONGEST_EDGE_DEGREES
    long[long] = shapely.is_valid(geometries[long])  # segmentize would repair the others in its own way
    geometries[long] = shapely.segmentize(geometries[long], _LONGEST_EDGE_DEGREES)
    return geometries


def _repaired(geometries: Geometries, kinds: tuple[str, ...], path: Path, notes: Notes) -> Geometries:
    """Valid geometries of the kinds wanted, and None for the rest."""
    geometries[~np.isfinite(shapely.length(geometries))] = None
    for position in np.flatnonzero(
        shapely.get_type_id(geometries) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        geometries[position] = _merged(geometries[position], kinds)
    invalid = ~shapely.is_valid(geometries) & ~shapely.is_missing(geometries)
    geometries[invalid] = shapely.make_valid(geometries[invalid], method="structure", keep_collapsed=False)
    usable = np.array([_is_one_of(geometry, kinds) for geometry in geometries], dtype=bool)
    wanted = "lines or polygons" if "LineString" in kinds else "polygons"
    if len(usable) and not usable.any():
        raise InputError(f"{path} holds no {wanted}. In QGIS, Buffer turns points and lines into polygons.")
    if count := np.count_nonzero(invalid & usable):
        notes.warnings.append(f"{path}: invalid geometries were repaired ({count:,} of {len(usable):,}).")
    if count := np.count_nonzero(~usable):
        notes.warnings.append(
            f"{path}: features that are not {wanted} are left out ({count:,} of {len(usable):,})."
        )
    geometries[~usable] = None
    return geometries


def _is_one_of(geometry: Any, kinds: tuple[str, ...]) -> bool:
    return geometry is not None and not geometry.is_empty and geometry.geom_type.endswith(kinds)


def _merged(collection: Any, kinds: tuple[str, ...]) -> Any:
    """A collection's parts of the first kind that it has."""
    parts = shapely.get_parts(shapely.get_parts(collection))
    for kind in kinds:
        if chosen := [part for part in parts if _is_one_of(part, (kind,))]:
            valid = shapely.make_valid(chosen, method="structure", keep_collapsed=False)
            return chosen[0] if len(chosen) == 1 else shapely.union_all(valid)
    return None


def _columns(layer: Layer, features: list[Feature]) -> dict[str, Any]:
    undeclared = layer.entry.suffix == ".shp" and shapefile_part(layer.entry, ".cpg") is None
    rows = [dict(feature.properties) for feature in features]
    return {
        "user_geometry" if name == "geometry" else name: _column([row.get(name) for row in rows], undeclared)
        for name in layer.features.schema["properties"]
    }


def _column(values: list[Any], undeclared_encoding: bool) -> Any:
    """Whole numbers, numbers, true or false, or text: what a GeoPackage can hold."""
    types = {type(value) for value in values if value is not None}
    if types == {int} and all(abs(value or 0) < 2**63 for value in values):
        return pd.array(values, "Int64") if None in values else np.array(values, np.int64)
    if types == {bool}:
        return pd.array(values, "boolean")
    if float in types and types <= {int, float}:
        return np.array(values, float)
    return np.array([_text(value, undeclared_encoding) for value in values], dtype=object)


def _text(value: Any, undeclared_encoding: bool) -> str | None:
    if isinstance(value, str) and undeclared_encoding:
        with suppress(UnicodeError):  # UTF-8, read as Latin-1 for want of a .cpg file
            return value.encode("latin-1").decode()
    if value is None or isinstance(value, str):
        return value
    return value.hex() if isinstance(value, bytes) else json.dumps(value, ensure_ascii=False, default=str)
