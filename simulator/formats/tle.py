"""Two-line element sets, with or without name lines."""

import math
import re
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache

from simulator.astro.constants import DAY, TAU
from simulator.astro.time import MICRO, Instant
from simulator.errors import InputError, quote
from simulator.propagation.element_set import ElementSet

_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # 10 to 33, without I and O
_NUMBER = r"(?P<number>[A-HJ-NP-Z]\d{4}|\d{1,5})"
_PACKED = r"[+-]?\d{1,6}[+-]\d\d?|[+-]?0{1,6} 0"
# Fields are told by their shape and not by their column, so spaces may be padded or collapsed.
_FIRST = re.compile(
    rf"1 +{_NUMBER}[A-Z]? +(?:\S.{{0,8}}? +)?(?P<year>\d\d) {{0,2}}(?P<day>\d{{1,3}}\.\d{{8}}) +"
    rf"[+-]?0?\.\d{{8}} +(?:(?:{_PACKED}) +)?(?P<bstar>{_PACKED})(?: +(?P<theory>\d)(?= ))?(?: +\d{{1,5}})?",
    re.ASCII,
)
_ANGLE = r"\d{1,3}\.\d{4}"
_SECOND = re.compile(
    rf"2 +{_NUMBER} +(?P<inclination>{_ANGLE}) +(?P<raan>{_ANGLE}) +(?P<eccentricity>\d{{7}}) +"
    rf"(?P<perigee>{_ANGLE}) +(?P<anomaly>{_ANGLE}) +(?P<motion>\d\d?\.\d{{8}}) *\d{{0,6}}",
    re.ASCII,
)
_LINE_START = re.compile(r"([12]) +[A-Z]?\d{1,5}[A-Z]? .*\d\.\d")
_CHECKSUM_VALUES = bytes(int(chr(c)) if 48 <= c <= 57 else c == ord("-") for c in range(256))
_LINE_LENGTH = 69


def read_tle(text: str, place: Callable[[int], str], warn: Callable[[str], None]) -> list[ElementSet]:
    """Every usable set, in order. `place` names a line for messages. Damaged sets are skipped."""
    lines = [(n, line.strip().replace("\t", " ")) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    kinds = [match[1] if (match := _LINE_START.match(line)) else None for _, line in lines] + [None]
    sets: list[ElementSet] = []
    faults: list[str] = []
    for index, (number, line) in enumerate(lines):
        if kinds[index] == "2" and kinds[index - 1] != "1":
            faults.append(f"{place(number)}: line 2 of an element set has no line 1 before it")
        elif kinds[index] == "1" and kinds[index + 1] != "2":
            faults.append(f"{place(number)}: line 1 of an element set has no line 2 after it")
        elif kinds[index] == "1":
            name = _name(lines[index - 1][1]) if index and kinds[index - 1] is None else None
            try:
                sets.append(_element_set(line, lines[index + 1][1], name))
            except InputError as error:
                faults.append(f"{place(number)}: {error}")
                continue
            for at, checked in lines[index : index + 2]:
                if not _checksum_holds(checked):
                    warn(f"{place(at)}: wrong checksum. The set is used, but check it for a typing error.")
    if not sets:
        holds = f"It begins {quote(lines[0][1])}." if lines else "It is empty."
        raise InputError(faults[0] if faults else f"{place(1)}: no element set found. {holds}")
    for fault in faults:
        warn(f"{fault}. The set is skipped.")
    return sets


def _name(line: str) -> str | None:
    return None if line.startswith("#") else line.removeprefix("0 ").strip() or None


def _checksum_holds(line: str) -> bool:
    if len(line) == _LINE_LENGTH - 1 and line[23 if line[0] == "1" else 54] == "." and line[63] != ".":
        return True  # a line in its columns that has no checksum
    return line[-1] == str(sum(line[:-1].encode().translate(_CHECKSUM_VALUES)) % 10)


def _element_set(first_line: str, second_line: str, name: str | None) -> ElementSet:
    first, second = _FIRST.fullmatch(first_line), _SECOND.fullmatch(second_line)
    if first is None or second is None:
        which, line = (2, second_line) if first else (1, first_line)
        raise InputError(f"line {which} of this element set is damaged or cut short: {quote(line)}")
    number = catalog_number(first["number"])
    if number != catalog_number(second["number"]):
        raise InputError(f"line 1 is of object {first['number']}, but line 2 is of {second['number']}")
    if first["theory"] == "4":
        raise InputError("these are SGP4-XP elements (ephemeris type 4), which SGP4 cannot fly")
    inclination, *angles = (float(second[key]) for key in ("inclination", "raan", "perigee", "anomaly"))
    day, revolutions = float(first["day"]), float(second["motion"])
    if inclination > 180 or max(angles) > 360 or not 0 < revolutions < 20 or day >= 368:
        raise InputError("an angle, the mean motion or the day of this element set is out of range")
    epoch = Instant.from_unix_us(_new_year_us(int(first["year"])) + round((day - 1) * DAY * MICRO))
    raan, perigee, anomaly = map(math.radians, angles)
    shape = int(second["eccentricity"]) / 1e7, math.radians(inclination), raan, perigee, anomaly
    return ElementSet(epoch, revolutions * TAU / DAY, *shape, _unpack(first["bstar"]), number, name)


def catalog_number(text: str) -> int:
    """Digits, or Alpha-5: `A0001` is 100001."""
    return int(text) if text.isdigit() else (10 + _ALPHA5.index(text[0])) * 10000 + int(text[1:])


@cache
def _new_year_us(two_digits: int) -> int:
    return round(datetime(two_digits + (1900 if two_digits >= 57 else 2000), 1, 1, tzinfo=UTC).timestamp()) * MICRO


def _unpack(field: str) -> float:
    """`-11606-4` is -0.11606e-4."""
    digits = field.lstrip("+-")
    cut = max(map(digits.rfind, "+- "))
    return float(f"{'-' if field[0] == '-' else ''}0.{digits[:cut].zfill(5)}e{digits[cut:].strip()}")
