"""R's serialised values, as rdata parses them. They are only looked at: nothing is evaluated."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

from ..errors import InputError

_LATIN_1 = 4  # a flag of a string
_KINDS = {"VEC": "list", "STR": "character", "REAL": "numeric", "INT": "integer"}
_KINDS |= {"LGL": "logical", "CLO": "function", "ENV": "environment", "NILVALUE": "NULL"}


class Value:
    """`attributes` are also the slots of an S4 object."""

    def __init__(self, parsed: RObject) -> None:
        self._parsed = parsed.referenced_object or parsed
        self.type = self._parsed.info.type
        self.attributes: dict[str, Value] = {}
        pair = self._parsed.attributes
        while pair is not None and pair.info.type == RObjectType.LIST and pair.tag is not None:
            self.attributes[_string((pair.tag.referenced_object or pair.tag).value) or ""] = Value(
                pair.value[0]
            )
            pair = pair.value[1]

    @classmethod
    def parse(cls, data: bytes) -> "Value":
        def bounded(expand: Callable[[RObject], Any]) -> Callable[[RObject], Any]:
            def checked(state: RObject) -> Any:
                # R saves 1:n in a few bytes, but a table of n rows takes more than n.
                if state.value[0] > len(data):
                    raise InputError(
                        "it holds a sequence too long to be a table's. Save the results alone."
                    )
                return expand(state)

            return checked

        expanders = {
            name: bounded(expand) if name.startswith(b"compact") else expand
            for name, expand in DEFAULT_ALTREP_MAP.items()
        }
        with warnings.catch_warnings(action="ignore"):
            parsed = parse_data(data, altrep_constructor_dict=expanders, extension=".rds")
        return cls(parsed.object)

    def strings(self, attribute: str | None = None) -> list[str]:
        """Its own, or those of one of its attributes; none if they are not strings."""
        value = self if attribute is None else self.attributes.get(attribute)
        if value is None or value.type != RObjectType.STR:
            return []
        return [_string(item) or "" for item in value._parsed.value]

    @property
    def classes(self) -> list[str]:
        plain = "matrix" if "dim" in self.attributes else _KINDS.get(self.type.name, "value")
        return self.strings("class") or [plain]

    def items(self) -> list[tuple[str, "Value"]]:
        """A list's elements, with their names where they have any."""
        values = list(map(Value, self._parsed.value)) if self.type == RObjectType.VEC else []
        return list(zip(self.strings("names") or [""] * len(values), values, strict=True))

    def column(self) -> pa.Array | None:
        """A vector, a factor, or a list of vectors."""
        raw = self._parsed.value
        if self.type == RObjectType.STR:
            return pa.array(map(_string, raw), pa.string())
        if self.type == RObjectType.VEC:
            cells = [value.column() for _, value in self.items()]
            if any(cell is not None and pa.types.is_list(cell.type) for cell in cells):
                return None
            return pa.array(
                [c and c.cast(pa.string()).to_pylist() for c in cells], pa.list_(pa.string())
            )
        if self.type not in (RObjectType.REAL, RObjectType.INT, RObjectType.LGL):
            return None
        values = pa.array(np.ma.getdata(raw), mask=np.ma.getmaskarray(raw))
        if "levels" in self.attributes:
            return pa.array(["", *self.strings("levels")]).take(values)
        return values


def _string(item: RObject) -> str | None:
    if item.value is None:
        return None
    text: bytes | str = item.value
    encoding = "latin-1" if item.info.gp & _LATIN_1 else "utf-8"
    return text if isinstance(text, str) else text.decode(encoding, "backslashreplace")
