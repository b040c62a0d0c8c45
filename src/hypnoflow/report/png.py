"""Pixels as a PNG file. Pillow, which tries every filter on each row, takes six times as long."""

import struct
from pathlib import Path

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPE = {3: 2, 4: 6}  # by the number of channels: RGB and RGBA
_UP_FILTER = 2  # stores each row as its difference from the one above
_INCHES_PER_METRE = 1 / 0.0254


def write_png(pixels: NDArray[np.uint8], dpi: float, path: Path | str) -> None:
    """`pixels` has rows from the top, columns, and three or four channels."""
    height, width, channels = pixels.shape
    rows = pixels.reshape(height, -1)
    filtered = np.empty((height, 1 + width * channels), np.uint8)
    filtered[:, 0], filtered[0, 1:] = _UP_FILTER, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    per_metre = round(dpi * _INCHES_PER_METRE)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, _COLOUR_TYPE[channels], 0, 0, 0),
        b"pHYs": struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT": isal_zlib.compress(filtered.data, 1),
        b"IEND": b"",
    }
    Path(path).write_bytes(_SIGNATURE + b"".join(_chunk(*pair) for pair in chunks.items()))


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = isal_zlib.crc32(kind + data)
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)
