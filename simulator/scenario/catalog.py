"""The objects that orbit files hold: one for each catalog number or name, with all that the files say of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import PurePath

from simulator.errors import InputError, quote, suggest
from simulator.formats.oem import ObjectSegment
from simulator.formats.opm import OrbitParameters
from simulator.formats.orbits import read_orbit_file
from simulator.formats.tle import catalog_number
from simulator.propagation.element_set import ElementSet
from simulator.propagation.ephemeris import Ephemeris, Segment
from simulator.propagation.sgp4 import Switch, flyable_sets
from simulator.scenario.inputs import Inputs


@dataclass(frozen=True)
class ElementHistory:
    sets: tuple[ElementSet, ...]
    switch: Switch


@dataclass(frozen=True)
class FoundObject:
    name: str | None
    norad_id: int | None
    orbit: ElementHistory | Ephemeris | OrbitParameters

    @property
    def label(self) -> str:
        return self.name or str(self.norad_id)


def objects_in(files: Sequence[str], inputs: Inputs, switch: Switch = "nearest") -> list[FoundObject]:
    """An object that is in several of the files is one object. One with no name or number is named for its file."""
    contents = [read_orbit_file(inputs.text(file), file, inputs.warn) for file in dict.fromkeys(files)]
    found = [
        *histories((each for content in contents for each in content.sets), switch),
        *_ephemerides(each for content in contents for each in content.segments),
        *(FoundObject(each.name, None, each) for content in contents for each in content.parameters),
    ]
    unnamed = PurePath(files[0]).stem
    return [
        each if each.name or each.norad_id is not None else FoundObject(unnamed, None, each.orbit) for each in found
    ]


def histories(sets: Iterable[ElementSet], switch: Switch) -> list[FoundObject]:
    """The newest name that an object has had is its name."""
    by_object: dict[int | str | None, list[ElementSet]] = {}
    for each in sets:
        by_object.setdefault(each.name if each.norad_id is None else each.norad_id, []).append(each)
    found = []
    for history in by_object.values():
        named = [each for each in reversed(history) if each.name]
        name = max(named, key=lambda each: each.epoch).name if named else None
        found.append(FoundObject(name, history[0].norad_id, ElementHistory(tuple(history), switch)))
    return found


def _ephemerides(segments: Iterable[ObjectSegment]) -> list[FoundObject]:
    """An OBJECT_ID that is all digits is a catalog number."""
    by_object: dict[tuple[str | None, str], list[Segment]] = {}
    for each in segments:
        by_object.setdefault((each.name, each.designator), []).append(each.segment)
    uses = Counter(name for name, _ in by_object)
    found = []
    for (name, designator), parts in by_object.items():
        number = catalog_number(designator) if designator.isdigit() else None
        is_ambiguous = uses[name] > 1 and number is None
        found.append(FoundObject(f"{name} ({designator})" if is_ambiguous else name, number, Ephemeris(parts)))
    return found


def matching(found: Sequence[FoundObject], text: str, source: str) -> list[int]:
    """The places of the objects with this catalog number, else with this name, else whose names fit this glob."""
    number, folded = catalog_number(text), " ".join(text.casefold().split())
    if matches := [k for k, each in enumerate(found) if number is not None and each.norad_id == number]:
        return matches
    names = [each.label.casefold() for each in found]
    matches = [k for k, name in enumerate(names) if name == folded]
    if matches := matches or [k for k, name in enumerate(names) if fnmatchcase(name, folded)]:
        return matches
    labels = [each.label if number is None or each.norad_id is None else str(each.norad_id) for each in found]
    containing = [label for label in labels if folded in label.casefold()]
    raise InputError(f"nothing in {source} matches {quote(text)}. {suggest(text, containing or labels)}")


def screened(found: FoundObject, warn: Callable[[str], None]) -> FoundObject:
    """The object without the sets that would end its flight in the middle of its history."""
    history = found.orbit
    if not isinstance(history, ElementHistory) or len(history.sets) == 1:
        return found
    kept, dropped = flyable_sets(history.sets, history.switch)
    for each in dropped:
        warn(f"{found.label}: the set of {each.epoch.utc} decays or fails, though later sets fly. It is skipped.")
    if len(kept) == 1 and len({each.name for each in history.sets} - {None}) > 1:
        warn(f"{found.label}: sets with other names have the same number, {found.norad_id}. Only the last is used.")
    return FoundObject(found.name, found.norad_id, ElementHistory(tuple(kept), history.switch))


def with_number(name: str, norad_id: int) -> str:
    """How objects that share a name are told apart."""
    return f"{name} ({norad_id})"
