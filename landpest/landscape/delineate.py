"""Draw fields on the crop map: drop speckle, and split merged patches at their necks."""

import numpy as np
from scipy import ndimage

from landpest.arrays import Flags, Integers
from landpest.landscape.classes import LandClass
from landpest.landscape.cover import LandCover
from landpest.landscape.regions import (
    add_regions,
    cores,
    grow,
    in_small_regions,
    patches,
    region_sizes,
    specks,
)
from landpest.settings import LandscapeSettings

_CROPS = (LandClass.CORN, LandClass.SOYBEAN)
_SLIVER_M = 60.0  # anything narrower is a ragged edge of the field beside it
_WIDEST_NECK_M = 420.0  # half a quarter section; an oversize field with no narrower neck is cut straight


def label_fields(land: LandCover, settings: LandscapeSettings) -> Integers:
    """A label for each field of the study area."""
    if settings.field_method == "raw":
        corn, soybean = (patches(land.inside & (land.classes == crop.value)) for crop in _CROPS)
        return add_regions(corn, soybean)

    cell_m = land.grid.cell_size_m
    fewest = settings.min_field_ha / land.grid.cell_area_ha
    sequences = _crop_sequences(land, fewest)
    cropland = sequences > 0

    neck, sliver = round(settings.neck_m / cell_m), round(_SLIVER_M / cell_m)
    labels = grow(patches(cores(sequences, neck), fewest), cropland, sequences)
    small_fields = cores(sequences * (labels == 0), sliver)
    labels = grow(add_regions(labels, patches(small_fields)), cropland, sequences)
    labels.put(in_small_regions(labels, fewest), 0)
    labels = grow(labels, cropland, steps=max(sliver, 1))
    labels = add_regions(labels, patches(cropland & (labels == 0), fewest))

    holes = specks(labels == 0, fewest)
    labels = grow(labels, _marked(holes[land.classes.take(holes) != LandClass.NO_DATA.value], land))
    most = settings.max_field_ha / land.grid.cell_area_ha
    return _split_oversize(labels, most, range(neck + 2, round(_WIDEST_NECK_M / cell_m) + 1, 2))


def _crop_sequences(land: LandCover, fewest: float) -> Integers:
    """One number for each sequence of corn, soybean and other land; 0 where neither crop ever grew."""
    sequences = np.zeros(land.grid.shape, np.uint8 if 3 ** len(land.history) <= 256 else np.int32)
    for classes in land.history:
        crops = classes * (land.inside & (classes <= LandClass.SOYBEAN.value))
        speckle = specks(crops + 1, fewest)
        # Broken lines of road are the best sign of where one field ends, so they are not speckle.
        speckle = speckle[classes.take(speckle) != LandClass.DEVELOPED.value]
        crops.put(speckle, 0)
        sequences = sequences * 3 + grow(crops, _marked(speckle, land))
        if int(sequences.max()) > 2**28:
            sequences = np.searchsorted(np.union1d(sequences, [0]), sequences).astype(np.int32)
    return sequences


def _marked(cells: Integers, land: LandCover) -> Flags:
    """Those of some cells that lie in the study area, as a mask."""
    mask = np.zeros(land.grid.shape, bool)
    mask.put(cells, land.inside.take(cells))
    return mask


def _split_oversize(labels: Integers, most: float, necks: range) -> Integers:
    boxes = ndimage.find_objects(labels)
    oversize = np.flatnonzero(region_sizes(labels) > most)
    # Each part is a window on the labels and a mask in it, so that its work shrinks with it.
    waiting = [(labels[boxes[index]], labels[boxes[index]] == index + 1) for index in oversize]
    count = len(boxes)
    while waiting:
        window, field = waiting.pop()
        if field.sum() <= most:
            count += 1
            window[field] = count
            continue
        parts = _split(field, most, necks)
        waiting += [
            (window[box], parts[box] == part) for part, box in enumerate(ndimage.find_objects(parts), 1)
        ]
    return labels


def _split(field: Flags, most: float, necks: range) -> Integers:
    """Two parts or more: at the narrowest neck that parts sizeable cores, or else along a straight line."""
    core = cores(field, necks.start - 2)
    for _ in necks:
        core = cores(core, 2)
        seeds = patches(core, most / 50)
        if seeds.max() > 1:
            return grow(seeds, field)
    halves = [patches(field & side) for side in _sides_of_cut(field)]
    largest = [half == np.bincount(half[half > 0]).argmax() for half in halves]
    return grow(largest[0] + 2 * largest[1].astype(np.int32), field)


def _sides_of_cut(field: Flags) -> tuple[Flags, Flags]:
    """Across the field's long axis, square to its edges, where it is narrowest near the middle."""
    down, across = np.gradient(ndimage.gaussian_filter(np.pad(field, 6).astype(np.float32), 2))
    edges = across + 1j * down
    angle = np.angle((np.abs(edges) * np.exp(4j * np.angle(edges))).sum()) / 4
    rows, columns = np.indices(field.shape)
    turned = (columns + 1j * rows) * np.exp(-1j * angle)
    along = max(turned.real, turned.imag, key=lambda axis: axis[field].std())
    line = np.floor(along - along[field].min()).astype(int)
    widths = np.bincount(line[field])
    off_centre = np.abs((np.cumsum(widths) - widths / 2) / widths.sum() - 0.5)
    cost = np.where(off_centre <= max(0.2, off_centre.min()), widths * (1 + off_centre), np.inf)
    cut = min(int(cost.argmin()), widths.size - 2)
    return line <= cut, line > cut
