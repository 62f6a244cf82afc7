"""Orbits that come from element sets, and the objects that they hold."""

import re
from abc import abstractmethod
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Annotated

from pydantic import BeforeValidator

from simulator.errors import quote, suggest
from simulator.formats.tle import catalog_number, read_tle
from simulator.propagation.element_set import ElementSet
from simulator.propagation.sgp4 import Switch
from simulator.scenario.fields import Name, Refusal, Section
from simulator.scenario.inputs import Inputs


@dataclass(frozen=True)
class ElementHistory:
    sets: tuple[ElementSet, ...]
    switch: Switch


@dataclass(frozen=True)
class FoundObject:
    name: str | None
    norad_id: int | None
    orbit: ElementHistory


class OrbitSource(Section):
    """An orbit form that has to be read, and may hold many objects."""

    @abstractmethod
    def objects(self, inputs: Inputs, where: str) -> list[FoundObject]:
        """`where` is the place of the orbit in the scenario."""


class TleOrbit(OrbitSource):
    tle: Annotated[
        str | list[str],
        BeforeValidator(lambda given: "\n".join(map(str, given)) if isinstance(given, list) else given),
    ]
    switch: Switch = "nearest"

    def objects(self, inputs: Inputs, where: str) -> list[FoundObject]:
        # YAML folds the lines of a plain or quoted text into one, and keeps `\n` in single quotes.
        text = re.sub(r"\\n| (?=1 +\w{1,5}[UCS] |2 +\w{1,5} +\d+\.\d{4} )", "\n", str(self.tle))
        sets = read_tle(text, lambda line: f"{where}.tle, line {line}", inputs.warn)
        return _histories(sets, self.switch)


class FileOrbit(OrbitSource):
    file: str
    select: Annotated[
        list[Name] | Name | None,
        BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    ] = None
    switch: Switch = "nearest"

    def objects(self, inputs: Inputs, where: str) -> list[FoundObject]:
        sets = read_tle(inputs.text(self.file), lambda line: f"{self.file}:{line}", inputs.warn)
        found = _histories(sets, self.switch)
        return found if self.select is None else _selected(found, list(self.select), self.file)


ORBIT_FILE_FORMS: dict[type[Section], tuple[str, ...]] = {TleOrbit: ("tle",), FileOrbit: ("file",)}


def _histories(sets: list[ElementSet], switch: Switch) -> list[FoundObject]:
    by_number: dict[int | None, list[ElementSet]] = {}
    for each in sets:
        by_number.setdefault(each.norad_id, []).append(each)
    found = []
    for number, history in by_number.items():
        named = [each for each in reversed(history) if each.name]
        name = max(named, key=lambda each: each.epoch).name if named else None
        found.append(FoundObject(name, number, ElementHistory(tuple(history), switch)))
    return found


def _selected(found: list[FoundObject], wanted: list[str], file: str) -> list[FoundObject]:
    """In the order asked for. A whole name or number wins over reading it as a glob."""
    if not wanted:
        raise Refusal("the list is empty. Leave 'select' out to take every object.", "select")
    names = [(each.name or "").casefold() for each in found]
    by_number = {each.norad_id: k for k, each in enumerate(found)}
    chosen: dict[int, None] = {}
    for index, text in enumerate(wanted):
        number = catalog_number(text) if re.fullmatch("[0-9]{1,9}|[A-HJ-NP-Z][0-9]{4}", text) else -1
        folded = text.casefold()
        matches = (
            ([by_number[number]] if number in by_number else [])
            or [k for k, name in enumerate(names) if name == folded]
            or [k for k, name in enumerate(names) if fnmatchcase(name, folded)]
        )
        if not matches:
            labels = [each.name if each.name and number < 0 else str(each.norad_id) for each in found]
            containing = [label for label in labels if folded in label.casefold()]
            hint = suggest(text, containing or labels)
            raise Refusal(f"nothing in {file} matches {quote(text)}. {hint}", "select", index)
        chosen |= dict.fromkeys(matches)
    return [found[k] for k in chosen]
