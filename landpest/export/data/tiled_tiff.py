"""Lay out cells and their overviews as a Cloud-Optimised GeoTIFF, under the tags of one that GDAL wrote.

GDAL takes twice as long over the cells, in copying, resampling and a slower deflate. The layout is that of its COG
driver: every image's tags, then the tiles, from the smallest image to the largest.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

TILE_CELLS = 512  # along a side

Tags = dict[int, tuple[int, int, bytes]]  # by number: the type of its values, their count, and the values

_SUBFILE_TYPE, _WIDTH, _HEIGHT, _PREDICTOR, _TILE_OFFSETS, _TILE_SIZES = 254, 256, 257, 317, 324, 325
_OF_THE_WHOLE_FILE = (
    33550,
    33922,
    34264,
    34735,
    34736,
    34737,
    42112,
)  # the grid, the CRS and GDAL's metadata
_TYPE_BYTES = {2: 1, 3: 2, 4: 4, 12: 8}  # text, short, long, double
_LONG, _REDUCED_IMAGE, _FLOAT_PREDICTOR = 4, 1, b"\x03\x00"
_ENTRY = struct.Struct("<HHI4s")
_PROMISES = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_NOTICE = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s\0" % (len(_PROMISES), _PROMISES)
_HEADER = b"II*\0" + struct.pack("<I", 8 + len(_NOTICE)) + _NOTICE


def tiled_tiff(template: bytes, images: Sequence[NDArray[Any]]) -> bytes:
    """``images`` is the cells, then each overview. ``template`` is a deflated COG of the same type, of any size."""
    first = _read_tags(template)
    later = {tag: each for tag, each in first.items() if tag not in _OF_THE_WHOLE_FILE}
    later[_SUBFILE_TYPE] = _longs([_REDUCED_IMAGE])
    predicted = _PREDICTOR in first and first[_PREDICTOR][2] == _FLOAT_PREDICTOR
    tiles = [list(_deflated_tiles(image, predicted)) for image in images]

    def front(end: int) -> bytes:
        """All that precedes the tiles, if the file ends here."""
        written = _HEADER
        for level, (image, own) in enumerate(zip(images, tiles, strict=True)):
            end -= sum(len(tile) + 8 for tile in own)
            tags = (later if level else first) | {
                _WIDTH: _longs([image.shape[1]]),
                _HEIGHT: _longs([image.shape[0]]),
                _TILE_OFFSETS: _longs(
                    list(accumulate((len(tile) + 8 for tile in own[:-1]), initial=end + 4))
                ),
                _TILE_SIZES: _longs([len(tile) for tile in own]),
            }
            written += _directory(tags, len(written), is_last=level == len(images) - 1)
        return written

    tile_bytes = sum(len(tile) + 8 for own in tiles for tile in own)
    parts = [front(len(front(tile_bytes)) + tile_bytes)]  # its length does not depend on the offsets
    for own in reversed(tiles):
        for tile in own:
            parts += struct.pack("<I", len(tile)), tile, tile[-4:]
    return b"".join(parts)


def _deflated_tiles(image: NDArray[Any], predicted: bool) -> Iterator[bytes]:
    level = 3 if predicted else 0  # at 1 and 2, ISA-L's bytes now and then depend on an address in memory
    for top in range(0, image.shape[0], TILE_CELLS):
        for left in range(0, image.shape[1], TILE_CELLS):
            cells = image[top : top + TILE_CELLS, left : left + TILE_CELLS]
            tile = np.zeros((TILE_CELLS, TILE_CELLS), image.dtype)
            tile[: cells.shape[0], : cells.shape[1]] = cells
            yield isal_zlib.compress((_differences(tile) if predicted else tile).data, level)


def _differences(tile: NDArray[Any]) -> NDArray[np.uint8]:
    """TIFF's predictor for floats: in each row, the highest bytes first, each less the one before it."""
    rows = tile.view(np.uint8).reshape(*tile.shape, -1)[..., ::-1].transpose(0, 2, 1).reshape(len(tile), -1)
    return np.hstack([rows[:, :1], np.diff(rows)])


def _read_tags(tiff: bytes) -> Tags:
    start = int.from_bytes(tiff[4:8], "little") + 2
    entries, tags = int.from_bytes(tiff[start - 2 : start], "little"), {}
    for tag, kind, count, field in _ENTRY.iter_unpack(tiff[start : start + entries * _ENTRY.size]):
        size, offset = count * _TYPE_BYTES[kind], int.from_bytes(field, "little")
        tags[tag] = kind, count, field[:size] if size <= 4 else tiff[offset : offset + size]
    return tags


def _directory(tags: Tags, start: int, is_last: bool) -> bytes:
    """The entries, the offset of the next directory, and the values too long for their entries."""
    entries, beyond, end = struct.pack("<H", len(tags)), b"", start + 2 + len(tags) * _ENTRY.size + 4
    for tag, (kind, count, values) in sorted(tags.items()):
        entries += _ENTRY.pack(
            tag, kind, count, values if len(values) <= 4 else struct.pack("<I", end + len(beyond))
        )
        if len(values) > 4:
            beyond += values + bytes(len(values) % 2)  # offsets must be even
    return entries + struct.pack("<I", 0 if is_last else end + len(beyond)) + beyond


def _longs(values: Sequence[int]) -> tuple[int, int, bytes]:
    return _LONG, len(values), struct.pack(f"<{len(values)}I", *values)
