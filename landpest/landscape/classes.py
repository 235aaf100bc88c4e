"""The eleven land classes of Yun and Gramig (2013), extended to the CDL's whole legend."""

from enum import IntEnum

import numpy as np

from landpest.arrays import Floats, Integers


class LandClass(IntEnum):
    NO_DATA = 0
    CORN = 1
    SOYBEAN = 2
    GRASS = 3
    FOREST = 4
    WETLAND = 5
    OTHER_AGRICULTURE = 6
    WATER = 7
    DEVELOPED = 8
    OTHER = 9
    CP21 = 10
    CP33 = 11


CLASS_NAMES = {
    LandClass.CORN: "Corn",
    LandClass.SOYBEAN: "Soybean",
    LandClass.GRASS: "Grass",
    LandClass.FOREST: "Forest and shrub",
    LandClass.WETLAND: "Wetland",
    LandClass.OTHER_AGRICULTURE: "Other agriculture",
    LandClass.WATER: "Water",
    LandClass.DEVELOPED: "Developed",
    LandClass.OTHER: "Other",
    LandClass.CP21: "CP21 filter strip",
    LandClass.CP33: "CP33 habitat buffer",
}

NATURAL = (LandClass.GRASS, LandClass.FOREST, LandClass.WETLAND)
CROPS = (LandClass.CORN, LandClass.SOYBEAN, LandClass.OTHER_AGRICULTURE)

CLOVER_CODE = 58  # clover and wildflowers
CLOUD_CODE = 81
DOUBLE_CROP_SOYBEAN_CODES = (26, 239, 240, 241, 254)  # with winter wheat, cotton, oats, corn and barley

_OTHER_CROP_SPANS = (
    (2, 4), (6, 6), (10, 14), (21, 39), (41, 57), (61, 61),
    (66, 69), (71, 72), (74, 77), (204, 250), (254, 254)
)  # fmt: skip

_CDL_CODES = {
    LandClass.NO_DATA: (0, CLOUD_CODE),
    LandClass.CORN: (1,),
    LandClass.SOYBEAN: (5,),
    LandClass.GRASS: (59, 60, 62, 171, 176, 181),
    LandClass.FOREST: (CLOVER_CODE, 63, 64, 70, 141, 142, 143, 152),
    LandClass.WETLAND: (87, 190, 195),
    LandClass.OTHER_AGRICULTURE: tuple(
        c for first, last in _OTHER_CROP_SPANS for c in range(first, last + 1)
    ),
    LandClass.WATER: (83, 92, 111),
    LandClass.DEVELOPED: (82, 121, 122, 123, 124),
    LandClass.OTHER: (65, 88, 112, 131),
}

CDL_CLASSES = {code: land_class for land_class, codes in _CDL_CODES.items() for code in codes}


def cdl_classes(double_crop_soybean: bool = False) -> dict[int, LandClass]:
    """The class of each code, under the setting of that name."""
    counted = DOUBLE_CROP_SOYBEAN_CODES if double_crop_soybean else ()
    return CDL_CLASSES | dict.fromkeys(counted, LandClass.SOYBEAN)


def habitat_weights(grass_weight: float = 1.0) -> Floats:
    """How much a cell of each class counts as habitat. Plantings count by their cover, not by their class."""
    weights = np.zeros(len(LandClass), np.float32)
    weights[list(NATURAL)] = 1
    weights[LandClass.GRASS] = grass_weight
    return weights


def count_classes(values: Integers) -> Integers:
    """The cells of each LandClass value. bincount would copy them to 64 bits."""
    return np.array([np.count_nonzero(values == value) for value in range(len(LandClass))])
