"""Bytes in any of the usual encodings, as UTF-8."""

import codecs
import re
from typing import Any

from ..errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_TEXT = "Give a text table (CSV or TSV) or an Excel workbook."
_HIGH = bytes(range(128, 256))
_MIXED = "utf-8 with stray windows-1252 bytes"
_STRAYS = "supportline.strays"


def _decode_strays(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("windows-1252", "replace"), error.end


codecs.register_error(_STRAYS, _decode_strays)


def to_utf8(data: bytes) -> tuple[bytes, str, str]:
    """The text as UTF-8 without a byte-order mark, its encoding, and how that is known."""
    encoding, reason = _encoding(data)
    if encoding == "utf-8":
        data = data.removeprefix(codecs.BOM_UTF8)
    else:
        try:
            text = data.decode(errors=_STRAYS) if encoding == _MIXED else data.decode(encoding)
            data = text.encode()
        except UnicodeError as error:
            if _CONTROL.search(data[:4096]) and "1252" in encoding:
                raise InputError(f"this is a binary file. {_NOT_TEXT}") from None
            raise InputError(
                f"byte {getattr(error, 'start', 0):,} is not valid UTF-8, UTF-16 or Windows-1252, "
                "so the file is damaged or in another encoding. Save it again as UTF-8."
            ) from None
    if len(_CONTROL.findall(data[:4096])) > 0.02 * len(data[:4096]):
        raise InputError(f"this is a binary file. {_NOT_TEXT}")
    if (null := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, null) + 1
        raise InputError(
            f"line {line:,} holds a NUL byte: the file is binary or damaged. {_NOT_TEXT}"
        )
    return data, encoding, reason


def _encoding(data: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding, "its byte-order mark"
    head = data[:1024]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 3 > 8 * head[1 - start :: 2].count(0):
            return encoding, "every other byte is zero"
    if data.isascii() or _is_utf8(data):
        return "utf-8", "every byte fits it"
    valid = data.decode(errors="ignore").encode()
    n_invalid, n_valid = len(data) - len(valid), len(valid) - len(valid.translate(None, _HIGH))
    guess = "it is not valid UTF-8; if names look wrong, save it as UTF-8"
    return _MIXED if n_valid >= 2 * n_invalid else "windows-1252", guess


def _is_utf8(data: bytes, step: int = 2**22) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), step):
            decoder.decode(data[start : start + step], final=start + step >= len(data))
    except UnicodeDecodeError:
        return False
    return True
