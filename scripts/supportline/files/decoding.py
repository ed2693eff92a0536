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
_NON_ASCII = bytes(range(128, 256))
_MIXED = "utf-8 with stray windows-1252 bytes"
_STRAYS = "supportline.strays"  # the name of our error handler for that mixture

_HEAD_BYTES = 4096  # a binary file shows itself this early
_MAX_CONTROL_SHARE = 0.02  # text has next to no control characters; random bytes have a tenth
_UTF16_HEAD_BYTES = 1024
# In UTF-16 a Latin letter has one zero byte, always on the same side. So zeros make up nearly half
# of a table, and are far rarer on the other side.
_MIN_ZERO_SHARE = 1 / 3
_MIN_ZERO_IMBALANCE = 8
# Windows-1252 seldom forms valid UTF-8 by chance, and a valid character has at least two bytes.
_MIN_VALID_BYTES_PER_STRAY = 2


def _decode_strays(error: Any) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, and say where decoding goes on."""
    strays = error.object[error.start : error.end]
    return strays.decode("windows-1252", "replace"), error.end


codecs.register_error(_STRAYS, _decode_strays)


def to_utf8(data: bytes) -> tuple[bytes, str, str]:
    """The text as UTF-8 without a byte-order mark, its encoding, and how that is known."""
    encoding, reason = _encoding(data)
    text = _recoded(data, encoding)
    _refuse_binary(text)
    return text, encoding, reason


def _recoded(data: bytes, encoding: str) -> bytes:
    if encoding == "utf-8":
        return data.removeprefix(codecs.BOM_UTF8)
    try:
        if encoding == _MIXED:
            return data.decode(errors=_STRAYS).encode()
        return data.decode(encoding).encode()
    except UnicodeError as error:
        if _CONTROL.search(data[:_HEAD_BYTES]) and "1252" in encoding:
            raise InputError(f"this is a binary file. {_NOT_TEXT}") from None
        raise InputError(
            f"byte {getattr(error, 'start', 0):,} is not valid UTF-8, UTF-16 or Windows-1252, "
            "so the file is damaged or in another encoding. Save it again as UTF-8."
        ) from None


def _refuse_binary(text: bytes) -> None:
    head = text[:_HEAD_BYTES]
    if len(_CONTROL.findall(head)) > _MAX_CONTROL_SHARE * len(head):
        raise InputError(f"this is a binary file. {_NOT_TEXT}")
    null_at = text.find(b"\0")
    if null_at >= 0:
        line = text.count(b"\n", 0, null_at) + 1
        raise InputError(
            f"line {line:,} holds a NUL byte: the file is binary or damaged. {_NOT_TEXT}"
        )


def _encoding(data: bytes) -> tuple[str, str]:
    """The likeliest encoding, and the reason for it."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding, "its byte-order mark"
    if unmarked := _unmarked_utf16(data[:_UTF16_HEAD_BYTES]):
        return unmarked, "every other byte is zero"
    if data.isascii() or _is_utf8(data):
        return "utf-8", "every byte fits it"
    encoding = _MIXED if _is_mostly_utf8(data) else "windows-1252"
    return encoding, "it is not valid UTF-8; if names look wrong, save it as UTF-8"


def _unmarked_utf16(head: bytes) -> str | None:
    """The kind of UTF-16 that the zero bytes point to, if any."""
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    many = _MIN_ZERO_SHARE * len(head)
    few = many / _MIN_ZERO_IMBALANCE
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether most of the bytes beyond ASCII form valid UTF-8."""
    valid = data.decode(errors="ignore").encode()
    n_stray = len(data) - len(valid)
    n_valid = len(valid) - len(valid.translate(None, delete=_NON_ASCII))
    return n_valid >= _MIN_VALID_BYTES_PER_STRAY * n_stray


def _is_utf8(data: bytes, step: int = 2**22) -> bool:
    """Whether all of it is valid UTF-8. It is decoded in steps, to need little memory."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), step):
            decoder.decode(data[start : start + step], final=start + step >= len(data))
    except UnicodeDecodeError:
        return False
    return True
