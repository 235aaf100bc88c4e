"""Weighted sums over every cell's neighbourhood, by FFT."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from landpest.arrays import Flags, Floats, sum_down

# Single precision errs by under a millionth of the largest sum, so rounding restores counts up to this size.
_EXACT_IN_SINGLE_PRECISION = 250_000
_NOISE = 2e-6
_BAND = 64  # rows or columns


class Neighbourhood:
    """A kernel with odd sides that is symmetric about both axes."""

    def __init__(self, weights: Floats) -> None:
        self.weights = weights
        self.total = float(weights.sum())
        self.half = (weights.shape[0] // 2, weights.shape[1] // 2)
        self.counts = bool(((weights == 0) | (weights == 1)).all())
        self.dtype = np.float32 if self.total <= _EXACT_IN_SINGLE_PRECISION else np.float64

    def sums(self, layer: NDArray[Any]) -> Floats:
        """The sum around each cell, with zeros beyond the edges. A disc counts a boolean layer exactly.

        One axis at a time and in bands, which stay in the processor's cache and need little memory.
        """
        if self.counts and layer.dtype == bool and (counts := self._from_outline(layer)) is not None:
            return counts
        rows, columns = layer.shape
        height, width = (
            fft.next_fast_len(rows + self.half[0]),
            fft.next_fast_len(columns + self.half[1], real=True),
        )
        waves = np.empty((rows, width // 2 + 1), np.result_type(self.dtype, np.complex64))
        for band in _bands(rows):
            waves[band] = fft.rfft(layer[band].astype(self.dtype), width)
        down: Floats = _cosines(np.fft.fftfreq(height), self.half[0]).astype(self.dtype)
        across = self.row_spectra(width)[self.half[0] :]
        for band in _bands(waves.shape[1]):
            part = fft.fft(waves[:, band], height, axis=0)
            part *= down @ across[:, band]
            waves[:, band] = fft.ifft(part, axis=0, overwrite_x=True)[:rows]
        summed = np.empty(layer.shape, self.dtype)
        for band in _bands(rows):
            summed[band] = fft.irfft(waves[band], width)[:, :columns]
        if self.counts and layer.dtype == bool:
            return np.abs(np.rint(summed, out=summed), out=summed)  # abs() also clears the sign of -0
        noise = _NOISE * max(summed.max(), -summed.min())
        summed[(summed <= noise) & (summed >= -noise)] = 0
        return summed

    def _from_outline(self, mask: Flags) -> Floats | None:
        """Down a column, the counts' second differences are those of two outlines. None if the mask's is long."""
        (rows, columns), (above, beside) = mask.shape, self.half
        steps = np.diff(np.pad(self.weights, ((1, 1), (0, 0))), axis=0)
        edges = np.diff(mask, axis=0, prepend=False, append=False)
        if np.count_nonzero(edges) * np.count_nonzero(steps) > mask.size:
            return None
        sums: Floats = np.zeros((rows + len(steps), columns + 2 * beside), self.dtype)
        cells = np.flatnonzero(edges)
        rises = np.where((cells < mask.size) & mask.take(cells, mode="clip"), 1, -1).astype(self.dtype)
        cells += cells // columns * 2 * beside
        for down, across in np.argwhere(steps).tolist():
            np.add.at(sums.ravel()[down * sums.shape[1] + across :], cells, rises * int(steps[down, across]))
        for _ in range(2):
            sum_down(sums)
        return sums[above : above + rows, beside : beside + columns].copy()

    def row_spectra(self, width: int) -> Floats:
        """(rows, frequencies): the real FFT of each of the kernel's rows, centred on a period of ``width``.

        A symmetric row's transform is a sum of cosines.
        """
        right = self.weights[:, self.half[1] :]
        return np.asarray(right @ _cosines(np.fft.rfftfreq(width), self.half[1]).T, self.dtype)


def _bands(count: int) -> list[slice]:
    return [slice(start, start + _BAND) for start in range(0, count, _BAND)]


def _cosines(frequencies: Floats, half: int) -> Floats:
    offsets = np.arange(half + 1)
    return np.asarray(np.cos(2 * np.pi * np.outer(frequencies, offsets)) * np.where(offsets, 2, 1))


def filter_periodic(
    layers: NDArray[Any], spectrum: NDArray[Any], shape: tuple[int, int], rows: int
) -> Floats:
    """Convolve the last two axes, zero-padded to ``shape``, and return the first ``rows`` rows.

    One axis at a time, so that rows of padding are never transformed.
    """
    real = np.zeros((*layers.shape[:-1], shape[1]), spectrum.real.dtype)
    real[..., : layers.shape[-1]] = layers
    waves = fft.fft(fft.rfft(real), shape[0], axis=-2, overwrite_x=True)
    waves *= spectrum
    waves = fft.ifft(waves, axis=-2, overwrite_x=True)
    return np.asarray(fft.irfft(waves[..., :rows, :], shape[1], overwrite_x=True))
