"""Where sites lie among fields, plantings and each other."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from landpest.arrays import Floats, Integers, sum_by
from landpest.landscape.coverage import Geometries, polygon_parts
from landpest.planting.sites.rings import CLEARANCE_M


def overlaps(first: Geometries, second: Geometries) -> tuple[Integers, Integers, Floats]:
    """The pairs that share ground, not just a border, and how many square metres."""
    left, right = shapely.STRtree(second).query(first, "intersects")
    shared = shapely.area(shapely.intersection(first[left], second[right]))
    real = shared > CLEARANCE_M**2
    return left[real], right[real], shared[real]


def conflicts(sites: Geometries) -> Integers:
    """(2, pairs): the sites that share ground with each other."""
    pairs = shapely.STRtree(sites).query(sites)
    pairs = pairs[:, pairs[0] < pairs[1]]
    pairs = pairs[:, shapely.distance(*sites[pairs]) == 0]  # quicker than intersects, for small shapes
    # The widths of one strip lie within each other, which one point shows without an overlay.
    involved, position = np.unique(pairs[0], return_inverse=True)
    real = shapely.contains(sites[pairs[1]], shapely.point_on_surface(sites[involved])[position])
    real[~real] = shapely.area(shapely.intersection(*sites[pairs[:, ~real]])) > CLEARANCE_M**2
    return np.asarray(pairs[:, real])


def share_within(sites: Geometries, polygons: GeoDataFrame | None) -> Floats:
    if polygons is None:
        return np.zeros(sites.size)
    site, _, shared = overlaps(sites, shapely.get_parts(shapely.union_all(polygons.geometry.to_numpy())))
    return np.asarray(sum_by(site, shared, sites.size) / shapely.area(sites))


def clear_of(sites: Geometries, existing: GeoDataFrame | None) -> Geometries:
    """What is left of each site, as polygons only, outside the existing plantings."""
    sites = sites.copy()
    if existing is not None and len(existing):
        planted = shapely.get_parts(shapely.union_all(existing.geometry.to_numpy()))
        planted = shapely.buffer(planted, CLEARANCE_M, join_style="mitre")
        for site, planting in shapely.STRtree(planted).query(sites, "intersects").T:
            sites[site] = sites[site].difference(planted[planting])
    for site in np.flatnonzero(shapely.get_type_id(sites) == shapely.GeometryType.GEOMETRYCOLLECTION):
        sites[site] = shapely.MultiPolygon(list(polygon_parts(sites[site : site + 1])[0]))
    return sites


def largest_parts(sites: Geometries) -> Geometries:
    parts, owner = polygon_parts(sites)
    order = np.argsort(shapely.area(parts), kind="stable")
    largest = np.full(sites.size, shapely.Polygon())
    largest[owner[order]] = parts[order]  # the last assigned wins
    return largest


def main_host(sites: Geometries, fields: Geometries) -> Integers:
    """The position of the field that holds most of each site, or -1."""
    site, field, shared = overlaps(sites, fields)
    order = np.argsort(shared, kind="stable")
    host = np.full(sites.size, -1)
    host[site[order]] = field[order]
    return host
