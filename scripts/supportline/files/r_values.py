"""R's serialised values, as rdata parses them. They are only looked at: nothing is evaluated."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

from ..errors import InputError
from .expansion import CELL_BYTES
from .source import check_size

# The flags of a string. Without either, it is in the writer's own encoding.
_LATIN_1 = 4
_UTF_8 = 8
# R's names for the stored types.
_KINDS = {
    "VEC": "list",
    "STR": "character",
    "REAL": "numeric",
    "INT": "integer",
    "LGL": "logical",
    "CLO": "function",
    "ENV": "environment",
    "NILVALUE": "NULL",
}
_NUMBERS = (RObjectType.REAL, RObjectType.INT, RObjectType.LGL)
_DIGITS = 15  # as.character() writes a double with so many significant digits
_INTEGER64_NA = -(2**63)


class Value:
    """One R object. Its `attributes` include the slots of an S4 object."""

    def __init__(self, parsed: RObject, encoding: str) -> None:
        self._parsed = parsed.referenced_object or parsed
        self._encoding = encoding
        self.type = self._parsed.info.type
        self.attributes = self._pairs(self._parsed.attributes)

    @classmethod
    def parse(cls, data: bytes) -> "Value":
        """The object in an unpacked RDS file."""
        shorthands = _Shorthands(len(data))
        constructors = dict(DEFAULT_ALTREP_MAP) | {
            b"compact_intseq": lambda state: shorthands.sequence(state, RObjectType.INT),
            b"compact_realseq": lambda state: shorthands.sequence(state, RObjectType.REAL),
            b"deferred_string": shorthands.deferred_strings,
            b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
        }
        with warnings.catch_warnings(action="ignore"):
            parsed = parse_data(data, altrep_constructor_dict=constructors, extension=".rds")
        return cls(parsed.object, parsed.extra.encoding or "utf-8")

    @property
    def classes(self) -> list[str]:
        """The object's classes. One without any gets a word for its type, such as "list"."""
        if stated := self.strings("class"):
            return stated
        if "dim" in self.attributes:
            return ["matrix"]
        return [_KINDS.get(self.type.name, "value")]

    def texts(self) -> list[str | None] | None:
        """A character vector's elements, with None for NA."""
        if self.type != RObjectType.STR:
            return None
        stored = self._parsed.value
        if isinstance(stored, _Deferred):
            return stored.texts()
        return list(map(self._text, stored))

    def strings(self, attribute: str | None = None) -> list[str]:
        """The strings in this value or in one of its attributes, if any. NA becomes ""."""
        value = self if attribute is None else self.attributes.get(attribute)
        if value is None:
            return []
        texts = value.texts() or []
        return [text or "" for text in texts]

    def numbers(self) -> np.ndarray | None:
        """A numeric or logical vector's elements. NA is masked, or NaN among doubles."""
        if self.type not in _NUMBERS:
            return None
        stored = _expanded(self._parsed.value)
        if "integer64" in self.classes:  # bit64 keeps its integers in the bits of doubles
            return np.ma.masked_equal(np.ma.getdata(stored).view(np.int64), _INTEGER64_NA)
        return stored

    def matrix(self) -> np.ndarray | None:
        """A numeric matrix, rows by columns."""
        values = self.numbers()
        if values is None or "dim" not in self.attributes:
            return None
        shape = self.attributes["dim"].numbers()
        if shape is None or len(shape) != 2:
            return None
        return values.reshape(shape, order="F")

    def dimension_names(self, axis: int) -> list[str]:
        """A matrix's row names (0) or column names (1), if it has them."""
        if "dimnames" not in self.attributes:
            return []
        names_by_axis = [names for _, names in self.attributes["dimnames"].items()]
        return names_by_axis[axis].strings() if names_by_axis else []

    def items(self) -> list[tuple[str, "Value"]]:
        """The elements of a list, also of Bioconductor's, with their names where they have any."""
        if "listData" in self.attributes:
            return self.attributes["listData"].items()
        stored = self._parsed.value if self.type == RObjectType.VEC else []
        values = [Value(element, self._encoding) for element in stored]
        names = self.strings("names") or [""] * len(values)
        return list(zip(names, values, strict=False))

    def get(self, *path: str) -> "Value | None":
        """Follow names through slots, lists and environments. None if one of them is missing.

        `x.get("samples", "group")` is R's `x$samples$group`, or `x@samples$group`.
        """
        if not path:
            return self
        members = self.attributes | dict(self.items()) | self._variables()
        name, *rest = path
        return members[name].get(*rest) if name in members else None

    def _variables(self) -> dict[str, "Value"]:
        """An environment's variables, by name. Any other value has none."""
        if self.type != RObjectType.ENV:
            return {}
        environment = self._parsed.value
        variables = self._pairs(environment.frame)
        for bucket in environment.hash_table.value or ():
            variables |= self._pairs(bucket)
        return variables

    def _pairs(self, pair: RObject | None) -> dict[str, "Value"]:
        """The values in one of R's linked lists, by name."""
        named = {}
        while pair is not None and pair.info.type == RObjectType.LIST and pair.tag is not None:
            symbol = pair.tag.referenced_object or pair.tag
            name = self._text(symbol.value) or ""
            element, rest = pair.value
            named[name] = Value(element, self._encoding)
            pair = rest
        return named

    def _text(self, item: RObject) -> str | None:
        """Decode one of R's strings, by the first encoding that fits. NA gives None."""
        stored: bytes | str | None = item.value
        if not isinstance(stored, bytes):
            return stored
        if item.info.gp & _LATIN_1:
            encodings = ["windows-1252", "latin-1"]  # R reads the one as the other
        elif item.info.gp & _UTF_8:
            encodings = ["utf-8"]
        else:  # older files name no encoding, and under the C locale R passes any bytes on
            encodings = [self._encoding, "utf-8", "windows-1252"]
        for encoding in encodings:
            try:
                return stored.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return stored.decode("utf-8", "backslashreplace")


@dataclass(frozen=True)
class _Deferred:
    """Numbers that R saved in place of the strings that as.character() would make of them.

    `scipen` is R's option: by how many characters an exponent must shorten a number to be used.
    """

    numbers: RObject
    scipen: int

    def texts(self) -> list[str | None]:
        is_integer = self.numbers.info.type == RObjectType.INT
        numbers = _expanded(self.numbers.value).tolist()
        spell = str if is_integer else self._double
        return [None if number is None else spell(number) for number in numbers]

    def _double(self, number: float) -> str | None:
        """The number as R's as.character() writes it."""
        if np.isnan(number):
            return None
        if np.isinf(number):
            return "Inf" if number > 0 else "-Inf"
        rounded = float(f"{number:.{_DIGITS}g}") or 0.0  # which drops the sign of -0
        keeps_all_digits = abs(number) >= 10**_DIGITS  # R does not round before the point
        fixed = np.format_float_positional(number if keeps_all_digits else rounded, trim="-")
        scientific = np.format_float_scientific(rounded, trim="-")
        return fixed if len(fixed) <= len(scientific) + self.scipen else scientific


class _Shorthands:
    """Reads the vectors that R saves in a few bytes, such as 1:n, without expanding them.

    Their lengths are added up, so that a file is refused if they would be too large together.
    """

    def __init__(self, file_bytes: int) -> None:
        self._file_bytes = file_bytes
        self._n_cells = 0

    def sequence(self, state: RObject, kind: RObjectType) -> tuple[Any, range]:
        length, start, step = map(int, state.value)
        if not 0 <= length <= self._file_bytes:  # a table of n rows takes more than n bytes
            raise InputError(
                "it holds a sequence too long to be a table's. Save the results alone."
            )
        self._n_cells += length
        check_size(self._file_bytes + CELL_BYTES * self._n_cells)
        return _plain_info(state, kind), range(start, start + length * step, step)

    def deferred_strings(self, state: RObject) -> tuple[Any, _Deferred]:
        numbers, scipen = state.value
        return _plain_info(state, RObjectType.STR), _Deferred(numbers, int(scipen.value[0]))


def _plain_info(state: RObject, kind: RObjectType) -> Any:
    """The header of an ordinary vector of this kind, to stand in place of a shorthand's."""
    return replace(state.info, type=kind, object=False, attributes=False, tag=False, gp=0)


def _expanded(stored: range | np.ndarray) -> np.ndarray:
    if isinstance(stored, range):
        return np.arange(stored.start, stored.stop, stored.step)
    return stored
