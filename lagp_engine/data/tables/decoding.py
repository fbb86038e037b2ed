"""From a text file in any encoding to UTF-8 with LF line ends."""

import codecs
import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from .table import Caution, OptionError, quote

# UTF-32 comes first: its little-endian mark begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD = 4096


class Decoded(NamedTuple):
    text: bytes  # ends in a line break
    encoding: str  # that the file had
    line_end: str
    notes: list[str]


def to_utf8(data: bytes, encoding: str | None) -> Decoded:
    notes: list[str] = []
    has_mark = data.startswith(codecs.BOM_UTF8)
    encoding = None if has_mark else _wide_encoding(data) or encoding
    if encoding is not None:
        data = _recode(data, encoding)
        notes.append(f"The text is in {encoding}.")
    elif not _is_utf8(data):
        data, encoding, note = _from_unmarked(data)
        notes.append(Caution(note))
    # Files joined end to end have a mark at each seam.
    data = (data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")).rstrip(b"\x00\x1a")
    head = data[:_HEAD]
    if len(_CONTROL.findall(head)) > 2 + len(head) // 20:
        raise InputError("This is not a text table. Save it as CSV, xlsx, .npy or .npz.")
    line_end = "\r\n" if b"\r\n" in head else "\n"
    if b"\r" in data:
        data = _with_line_feeds(data)
    # pandas would end a cell at a NUL, and so read "1<NUL>5" as 1.
    data = data.replace(b"\x00", "\ufffd".encode())
    data = data if data.endswith(b"\n") else data + b"\n"
    return Decoded(data, encoding or ("utf-8-sig" if has_mark else "utf-8"), line_end, notes)


def _with_line_feeds(data: bytes) -> bytes:
    raw = np.frombuffer(data, np.uint8)
    if (raw.take(np.flatnonzero(raw == ord("\r")) + 1, mode="clip") == ord("\n")).all():
        return data.replace(b"\r", b"")  # several times faster than looking for pairs
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every digit.
    even, odd = data[0:_HEAD:2], data[1:_HEAD:2]
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _from_unmarked(data: bytes) -> tuple[bytes, str, str]:
    """Text in a code page is hardly ever valid UTF-8 by chance, so much of that means UTF-8."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if sound > 2 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        note = f"The text is UTF-8 with damaged characters, first on line {line}."
        return text.encode(), "utf-8", note
    return (
        data.decode("cp1252", "replace").encode(),
        "cp1252",
        (
            "The text is not UTF-8 and was read as Windows-1252. Numbers are unaffected; "
            "if names look wrong, give the encoding."
        ),
    )


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise OptionError(
            f"The text is not valid {encoding}. Give its real encoding, or save it as UTF-8.",
            "encoding",
        ) from None
    except (LookupError, ValueError):
        raise OptionError(
            f"There is no encoding {quote(encoding)}. Try utf-8, cp1250, cp1251 or cp932.",
            "encoding",
        ) from None
