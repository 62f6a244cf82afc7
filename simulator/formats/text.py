"""Bytes as editors and spreadsheets save them, turned into text."""

import codecs
import json
import re
from collections.abc import Callable
from typing import Any

from simulator.errors import InputError, quote

LONGEST_NAME = 200
SQLITE_HEADER = b"SQLite format 3\0"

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
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a word processor's document",
    b"{\\rtf": "a rich-text document",
}
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_NOT_SPACE = re.compile(r"\S")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")


def decode(content: bytes, name: str, warn: Callable[[str], None] = lambda warning: None) -> str:
    """UTF-8, UTF-16 or Windows-1252, with plain line ends and spaces, and no invisible marks."""
    if content.startswith(SQLITE_HEADER):
        raise InputError(f"{name}: this is a log or another database, and a text file is needed here.")
    for signature, kind in _ARCHIVES.items():
        if content.startswith(signature):
            raise InputError(f"{name}: this is {kind}, not text. Unpack it, or save it as plain text.")
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        if b"\0" in content:
            raise InputError(f"{name}: this is not a text file, or it is cut short.") from None
        text = _partly_western(content, name, warn)
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text))


def plain_name(text: str) -> str | None:
    """A name from a file as the log can keep it: on one line, with single spaces, and of bounded length."""
    name = " ".join(text[: 2 * LONGEST_NAME].split())[:LONGEST_NAME]
    return (name if name.isprintable() else re.sub("[\ud800-\udfff\0]", "\ufffd", name)) or None


def how_it_begins(text: str) -> str:
    """A sentence for the message about a file that does not hold what it should."""
    return f"It begins {quote(text.strip())}." if text.strip() else "It is empty."


def looks_like_json(text: str) -> bool:
    """An object or a list of them, and not a name in brackets."""
    return re.match(r'\s*(\{\s*["}]|\[\s*[]{])', text) is not None


def parse_json(text: str, name: str) -> list[Any]:
    """The values of a file, which may have been joined from several. Numbers stay the text that was written."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    values, position = [], 0
    try:
        while ahead := _NOT_SPACE.search(text, position):
            value, position = decoder.raw_decode(text, ahead.start())
            values.append(value)
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut short at column {error.colno}: {error.msg.lower()}"
        raise InputError(f"{name}:{error.lineno}: {cause}.") from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested hundreds deep, which is too deep.") from None
    return values


def _partly_western(content: bytes, name: str, warn: Callable[[str], None]) -> str:
    """Bytes that are not UTF-8 are taken as Windows-1252. That is a guess, which matters only for letters."""
    text = content.decode("utf-8-sig", "surrogateescape")
    if letter := re.search("[\udcc0-\udcff]", text):
        line = text.count("\n", 0, letter.start()) + 1
        warn(f"{name}:{line}: this is not UTF-8, and is read as Western European. If names look wrong, save as UTF-8.")
    return text.translate(_WESTERN)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else "utf-8"
