"""Convolve many small patches with one kernel, each in a window that holds its reach and a rim of one cell."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from landpest.arrays import Floats, Integers, sum_down
from landpest.landscape.convolve import Neighbourhood

_CELLS_IN_CACHE = 400_000
_PATCH_ROWS = 32  # at a time
_STEPPED_AT_ONCE = 3_000_000  # cells of windows. Each step touches few of them
_LARGEST_STEPPED = 5000  # cells of a patch's box. Past it, the FFT is quicker


class PatchFilter(Protocol):
    def windows(self, patch: Integers, rows: Integers, columns: Integers, amounts: Floats) -> Floats:
        """(patches, rows, columns), from the cells of patches 0, 1, ..., which each start at row and column 0.

        The result may be any transposition of a contiguous array.
        """


def batches(shapes: Integers, neighbourhood: Neighbourhood) -> Iterator[tuple[Integers, PatchFilter]]:
    """Groups of patches of like shape, each with the quicker filter for it. ``shapes`` is (2, patches)."""
    heights, spans = shapes + 2 * np.array(neighbourhood.half)[:, None] + 2
    stepped = (shapes.prod(axis=0) <= _LARGEST_STEPPED) & neighbourhood.counts
    if stepped.any():
        steps = StepFilter(neighbourhood)
        yield from (
            (batch, steps) for batch in _halved(np.flatnonzero(stepped), np.array([heights, spans]), shapes)
        )

    rest = np.flatnonzero(~stepped)
    widths = np.array([fft.next_fast_len(span, real=True) for span in spans[rest].tolist()], int)
    for width in np.unique(widths).tolist():
        waves, alike = WaveFilter(neighbourhood, width), rest[widths == width]
        alike = alike[np.argsort(-heights[alike], kind="stable")]
        while alike.size:
            batch, alike = np.split(alike, [max(1, _CELLS_IN_CACHE // (width * heights[alike[0]]))])
            yield batch, waves


def _halved(patches: Integers, windows: Integers, shapes: Integers) -> Iterator[Integers]:
    """Split by the side that varies more, until each group's windows fit in memory together."""
    if patches.size == 1 or patches.size * windows[:, patches].max(axis=1).prod() <= _STEPPED_AT_ONCE:
        yield patches
        return
    side = max(shapes[:, patches], key=lambda sides: sides.max() / sides.mean())
    for half in np.array_split(patches[np.argsort(-side, kind="stable")], 2):
        yield from _halved(half, windows, shapes)


class StepFilter:
    """For a disc. Along a row it steps up once and down once, so a running sum restores it from its outline."""

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        steps = np.diff(np.pad(neighbourhood.weights.T, 1), axis=0, prepend=0)
        self._shape, self._dtype = steps.shape, neighbourhood.dtype
        self._steps = [
            (np.add if steps[left, top] > 0 else np.subtract, left, top)
            for left, top in np.argwhere(steps).tolist()
        ]

    def windows(self, patch: Integers, rows: Integers, columns: Integers, amounts: Floats) -> Floats:
        width, height, count = int(columns.max()) + 1, int(rows.max()) + 1, patch[-1] + 1
        patches = np.zeros((width, height, count), self._dtype)
        patches[columns, rows, patch] = amounts
        sums: Floats = np.zeros((width + self._shape[0] - 1, height + self._shape[1] - 1, count), self._dtype)
        with np.errstate():  # which restores the buffer's size
            np.setbufsize(16)  # or NumPy copies each part to a buffer and back
            for step, left, top in self._steps:
                part = sums[left : left + width, top : top + height]
                step(part, patches, part)
        sum_down(sums)
        sums[-1] = 0
        return sums.T


class WaveFilter:
    """For any kernel: along rows by FFT, and down the columns, which are short, by a matrix product."""

    def __init__(self, neighbourhood: Neighbourhood, width: int) -> None:
        self.width, self.dtype = width, neighbourhood.dtype
        self.margin = neighbourhood.half[0] + 1, neighbourhood.half[1] + 1
        spectra = np.pad(neighbourhood.row_spectra(width).T, ((0, 0), (_PATCH_ROWS, _PATCH_ROWS)))
        # (frequencies, rows of a window, rows of a patch)
        self._spread = sliding_window_view(spectra, _PATCH_ROWS, axis=1)[..., ::-1].copy()

    def windows(self, patch: Integers, rows: Integers, columns: Integers, amounts: Floats) -> Floats:
        count, height, more = patch[-1] + 1, rows.max() + 1, 2 * self.margin[0]
        patches = np.zeros((self.width, height, count), self.dtype)
        patches[columns + self.margin[1], rows, patch] = amounts
        waves = fft.rfft(patches, axis=0)
        parts = waves.view(self.dtype)  # the spectra are real, so real and imaginary parts go side by side
        spread: Floats = np.empty((len(waves), height + more, 2 * count), self.dtype)
        for top in range(0, height, _PATCH_ROWS):
            tall = min(_PATCH_ROWS, height - top)
            reached = spread[:, top : top + tall + more]
            from_above = reached[:, :more].copy() if top else None
            np.matmul(self._spread[:, : tall + more, :tall], parts[:, top : top + tall], out=reached)
            if from_above is not None:
                reached[:, :more] += from_above
        return np.asarray(fft.irfft(spread.view(waves.dtype).T, self.width))
