"""Bytes as editors and spreadsheets save them, turned into text."""

import codecs
import re

from simulator.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\x1f\x8b": "gzip-compressed",
    b"%PDF": "a PDF",
}
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")


def decode(content: bytes, name: str) -> str:
    """UTF-8, UTF-16 or Windows-1252, with plain line ends and spaces, and no invisible marks."""
    for signature, kind in _ARCHIVES.items():
        if content.startswith(signature):
            raise InputError(f"{name}: this is {kind}, not text. Unpack it, or save it as plain text.")
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        if b"\0" in content:
            raise InputError(f"{name}: this is not a text file, or it is cut short.") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file.")
    text = re.sub("\r+\n|\r", "\n", text) if "\r" in text else text
    return text if text.isascii() else _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text))


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else "utf-8"
