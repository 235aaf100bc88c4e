"""A synthetic Corn Belt landscape in CDL codes. It is no real place."""

import numpy as np
from scipy import ndimage

from landpest.arrays import Flags, Floats, Integers

CELL_M = 30.0
_SECTION_M = 1609.344
_GRID_TILT = np.radians(1.5)  # survey lines run north, and the CDL's projection does not
_CORN, _SOYBEAN, _ALFALFA, _WATER, _ROAD, _TOWN, _FOREST, _GRASS, _WETLAND = (
    1,
    5,
    36,
    111,
    121,
    122,
    141,
    176,
    190,
)


def synthetic_cdl(shape: tuple[int, int], seed: int = 0) -> Integers:
    """Section roads, fields, streams, woodlots, a town and speckle: bare in the north-west, rich in the south-east."""
    random = np.random.default_rng(seed)
    rows, columns = np.indices(shape, dtype=np.float32)
    east = CELL_M * (columns * np.cos(_GRID_TILT) + rows * np.sin(_GRID_TILT))
    south = CELL_M * (rows * np.cos(_GRID_TILT) + (shape[1] - columns) * np.sin(_GRID_TILT))
    richness = np.clip((rows / shape[0] + columns / shape[1] - 0.75) + 0.12 * _noise(random, shape, 90), 0, 1)

    codes = _parcels(random, east, south, richness)
    texture = _noise(random, shape, 5)
    codes[_noise(random, shape, 12) + 0.25 * texture > 2.3 - 1.6 * richness] = _FOREST
    _add_streams(codes, random, richness, texture)

    from_road = np.minimum(east % _SECTION_M, south % _SECTION_M)
    farmsteads = (from_road < 150) & (_noise(random, shape, 5) > 1.3)
    codes[farmsteads] = np.where(texture[farmsteads] > 0.4, _TOWN, _GRASS)
    codes[(from_road < 2 * CELL_M) & (_noise(random, shape, 8) > 0.1)] = _GRASS  # ditches
    town = np.hypot(rows / shape[0] - 0.62, columns / shape[1] - 0.3) + 0.004 * texture < 0.04
    codes[town & (codes != _WATER)] = _TOWN
    codes[(from_road < CELL_M) & (random.random(shape) < 0.9) & ~town] = _ROAD

    edge = (codes != np.roll(codes, 1, 0)) | (codes != np.roll(codes, 1, 1))
    speckle = random.random(shape) < np.where(edge, 0.07, 0.006)
    codes[speckle] = np.array([_CORN, _SOYBEAN, _GRASS, _GRASS, _ALFALFA])[
        _whole(random, 5, int(speckle.sum()))
    ]
    return codes


def _whole(random: np.random.Generator, below: int, count: int) -> Integers:
    return (random.random(count) * below).astype(int)


def _noise(random: np.random.Generator, shape: tuple[int, int], cells: int) -> Floats:
    """Smooth noise with a standard deviation near 1, and features about this many cells across."""
    coarse = (random.random((shape[0] // cells + 3, shape[1] // cells + 3)) - 0.5) * 4
    return np.asarray(ndimage.zoom(coarse.astype(np.float32), cells, order=2)[: shape[0], : shape[1]])


def _parcels(random: np.random.Generator, east: Floats, south: Floats, richness: Floats) -> Integers:
    """Quarter sections, whole or in halves or in forties."""
    across, down = (east // (_SECTION_M / 4)).astype(int), (south // (_SECTION_M / 4)).astype(int)
    size = (down.max() + 2, across.max() + 2)
    halved_across, halved_down = random.random((2, *size))[:, down // 2, across // 2] < 0.35
    parcel = np.where(halved_down, down, down // 2 * 2), np.where(halved_across, across, across // 2 * 2)
    parcel_richness = np.zeros(size)
    np.maximum.at(parcel_richness, parcel, richness)
    use, crop = random.random((2, *size))
    cover = np.select(
        [use < 0.004 + 0.35 * parcel_richness, use > 0.975, crop < 0.55], [_GRASS, _ALFALFA, _CORN], _SOYBEAN
    )
    return np.asarray(cover.astype(np.uint8)[parcel])


def _add_streams(codes: Integers, random: np.random.Generator, richness: Floats, texture: Floats) -> None:
    height, width = codes.shape
    river = _meander(random, codes.shape, (0.42 * height, width), (height, 0.42 * width))
    creeks, banks = np.zeros(codes.shape, bool), np.argwhere(river)
    for offset in np.linspace(-0.25, 0.25, max(3, height // 170)):
        source = (0.16 + 0.2 * random.random() + offset) * height, (0.25 - offset) * width
        mouth = banks[round((0.5 + 1.6 * offset) * len(banks))]
        creeks |= _meander(random, codes.shape, source, (mouth[0], mouth[1]))
    from_creek, from_river = (ndimage.distance_transform_edt(~line) for line in (creeks, river))
    codes[from_creek < 0.9 + 7 * richness + 0.5 * texture] = _GRASS
    codes[from_creek < 5 * richness + 0.8 * texture - 0.5] = _FOREST
    codes[creeks & (richness > 0.1)] = _WETLAND
    codes[from_river < 10 + 3 * texture] = _FOREST
    codes[from_river < 4 + 3 * texture] = _WETLAND
    codes[from_river < 1.5] = _WATER


def _meander(
    random: np.random.Generator, shape: tuple[int, int], start: tuple[float, float], end: tuple[float, float]
) -> Flags:
    course = complex(*end) - complex(*start)
    along = np.linspace(0, 1, 8 * max(shape))
    swing = sum(
        length / 11 * np.sin(2 * np.pi * (along * abs(course) / length + random.random()))
        for length in (210 + 90 * random.random(), 60 + 30 * random.random(), 21 + 9 * random.random())
    )
    points = complex(*start) + course * along + 1j * course / abs(course) * swing * np.sqrt(1.01 - along**8)
    rows, columns = points.real.astype(int), points.imag.astype(int)
    inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    line = np.zeros(shape, bool)
    line[rows[inside], columns[inside]] = True
    return line
