"""The report's data as two compressed texts, which `js/data.js` unpacks."""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

# Most of the bytes are numbers that hardly shrink, so trying harder only costs time.
COMPRESSION_LEVEL = 3
ALIGNMENT = 8  # a browser reads an array only from a multiple of its numbers' size


@dataclass(frozen=True)
class Packed:
    """`facts` is JSON. In place of each array it says where the array lies in `arrays`."""

    facts: str
    arrays: str

    @property
    def size(self) -> int:
        return len(self.facts) + len(self.arrays)


def pack(data: dict[str, Any]) -> Packed:
    arrays = bytearray()

    def set_aside(array: np.ndarray) -> dict[str, Any]:
        arrays.extend(bytes(-len(arrays) % ALIGNMENT))
        place = {"type": array.dtype.name, "start": len(arrays), "length": array.size}
        arrays.extend(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return place

    facts = json.dumps(data, separators=(",", ":"), allow_nan=False, default=set_aside)
    return Packed(_compressed(facts.encode()), _compressed(bytes(arrays)))


def _compressed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, COMPRESSION_LEVEL)).decode()
