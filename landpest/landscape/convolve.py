"""Weighted sums over every cell's neighbourhood, by FFT."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from landpest.arrays import Floats

# Single precision errs by under a millionth of the largest sum, so rounding restores counts up to this size.
_EXACT_IN_SINGLE_PRECISION = 250_000
_NOISE = 2e-6


class Neighbourhood:
    """A kernel with odd sides that is symmetric about both axes."""

    def __init__(self, weights: Floats) -> None:
        self.weights = weights
        self.total = float(weights.sum())
        self.half = (weights.shape[0] // 2, weights.shape[1] // 2)
        self.counts = bool(((weights == 0) | (weights == 1)).all())
        self.dtype = np.float32 if self.total <= _EXACT_IN_SINGLE_PRECISION else np.float64

    def sums(self, layer: NDArray[Any]) -> Floats:
        """The sum around each cell, with zeros beyond the edges. A disc counts a boolean layer exactly."""
        rows, columns = layer.shape
        padded = fft.next_fast_len(rows + self.half[0]), fft.next_fast_len(columns + self.half[1], real=True)
        summed = filter_periodic(layer, self.spectrum(padded), padded, rows)[:, :columns]
        if self.counts and layer.dtype == bool:
            counts = np.rint(summed)
            return np.abs(counts, out=counts)  # abs() also clears the sign of -0
        size = np.abs(summed)
        return np.where(size > _NOISE * size.max(), summed, 0)

    def spectrum(self, shape: tuple[int, int], shift: bool = False) -> NDArray[Any]:
        """The kernel's real FFT on a periodic grid. With ``shift`` its corner, not its centre, is at the origin.

        A symmetric kernel's transform is a sum of cosines, which two small matrix products give.
        """
        quadrant = self.weights[self.half[0] :, self.half[1] :]
        down, across = np.fft.fftfreq(shape[0]), np.fft.rfftfreq(shape[1])
        left = _cosines(down, self.half[0]).astype(self.dtype)
        centred = left @ (quadrant @ _cosines(across, self.half[1]).T).astype(self.dtype)
        if not shift:
            return np.asarray(centred)
        delay = np.outer(
            np.exp(-2j * np.pi * down * self.half[0]), np.exp(-2j * np.pi * across * self.half[1])
        )
        return np.asarray(centred * delay, dtype=np.result_type(self.dtype, np.complex64))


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
