"""Lay out compressed tiles as a Cloud-Optimised GeoTIFF: directories first, then tiles from the coarsest level on.

The structure is that of GDAL's COG driver, in this machine's byte order.
"""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_PROMISES = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_STRUCTURE = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%b" % (len(_PROMISES), _PROMISES)
_LEADER_BYTES = _TRAILER_BYTES = 4
_CLASSIC_BYTES = 2**32  # a longer file must be a BigTIFF

_SUBFILE, _WIDTH, _HEIGHT, _OFFSETS, _SIZES = 254, 256, 257, 324, 325
_OF_FULL_LEVEL = range(32768, 42113)  # the tags of georeferencing and metadata, short of no-data
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 12: 8, 16: 8}
_TYPES = {"I": 4, "Q": 16}  # by struct's codes

Tags = dict[int, tuple[int, bytes]]  # by its number, each tag's type and values


@dataclass(frozen=True)
class Level:
    """The full raster or an overview."""

    shape: tuple[int, ...]
    sizes: list[int]  # of its compressed tiles, in reading order


def tiff_parts(template: bytes, levels: list[Level], tiles: Iterable[bytes]) -> Iterator[bytes]:
    """The file, piece by piece. ``template`` is a small TIFF with the tags wanted.

    ``levels`` start with the full raster, and ``tiles`` with those of the last level.
    """
    tile_bytes = sum(_LEADER_BYTES + size + _TRAILER_BYTES for level in levels for size in level.sizes)
    word = "I" if len(_header(template, levels, 0, "Q")) + tile_bytes < _CLASSIC_BYTES else "Q"
    yield _header(template, levels, len(_header(template, levels, 0, word)), word)
    for tile in tiles:
        yield from (struct.pack("<I", len(tile)), tile, tile[-_TRAILER_BYTES:])


def _header(template: bytes, levels: list[Level], first_tile: int, word: str) -> bytes:
    """All that precedes the tiles. ``word`` is struct's code for an offset: I in a classic TIFF, Q in a big one."""
    shared, position = _read_tags(template), first_tile
    directories: list[Tags] = []
    for level in reversed(levels):
        offsets = []
        for size in level.sizes:
            offsets.append(position + _LEADER_BYTES)
            position += _LEADER_BYTES + size + _TRAILER_BYTES
        tags = shared | {
            _HEIGHT: _numbers("I", level.shape[0]),
            _WIDTH: _numbers("I", level.shape[1]),
            _OFFSETS: _numbers(word, *offsets),
            _SIZES: _numbers("I", *level.sizes),
        }
        if level is not levels[0]:
            tags = {tag: tags[tag] for tag in tags if tag not in _OF_FULL_LEVEL} | {
                _SUBFILE: _numbers("I", 1)
            }
        directories.insert(0, tags)
    return _packed(template[:2], directories, word)


def _packed(byte_order: bytes, directories: list[Tags], word: str) -> bytes:
    """The directories come together, and then the values that are too long to stand in them."""
    version, counter = (struct.pack("=H", 42), "H") if word == "I" else (struct.pack("=3H", 43, 8, 0), "Q")
    room = struct.calcsize(f"={word}")
    entry, structure = struct.Struct(f"=HH{word}{room}s"), _even(_STRUCTURE)
    first = len(byte_order + version) + room + len(structure)
    values_start = first + sum(
        struct.calcsize(f"={counter}{word}") + entry.size * len(tags) for tags in directories
    )
    header, values = bytearray(byte_order + version + struct.pack(f"={word}", first) + structure), bytearray()
    for tags in directories:
        header += struct.pack(f"={counter}", len(tags))
        for tag, (kind, content) in sorted(tags.items()):
            count = len(content) // _TYPE_BYTES[kind]
            if len(content) <= room:
                header += entry.pack(tag, kind, count, content)
            else:
                header += entry.pack(tag, kind, count, struct.pack(f"={word}", values_start + len(values)))
                values += _even(content)
        header += struct.pack(f"={word}", 0 if tags is directories[-1] else len(header) + room)
    return bytes(header + values)


def _read_tags(tiff: bytes) -> Tags:
    """Of a classic TIFF's first directory."""
    (start,) = struct.unpack_from("=I", tiff, 4)
    (entries,) = struct.unpack_from("=H", tiff, start)
    tags = {}
    for position in range(start + 2, start + 2 + 12 * entries, 12):
        tag, kind, count, offset = struct.unpack_from("=HHII", tiff, position)
        size = count * _TYPE_BYTES[kind]
        first = position + 8 if size <= 4 else offset
        tags[tag] = kind, tiff[first : first + size]
    return tags


def _numbers(code: str, *numbers: int) -> tuple[int, bytes]:
    return _TYPES[code], struct.pack(f"={len(numbers)}{code}", *numbers)


def _even(content: bytes) -> bytes:
    return content + bytes(len(content) % 2)
