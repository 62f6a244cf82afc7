"""An event as one sentence in plain words."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from simulator.log.figures import amount, as_typed, listed

# A part in brackets is left out unless the event has every value that it names.
_SENTENCES = {
    "aos": "{spacecraft} came into view of {station}[, for a pass of {duration_s} that peaks at {max_elevation_deg}]",
    "los": "{spacecraft} went out of view of {station}[, after a pass of {duration_s} that peaked at "
    "{max_elevation_deg}]",
    "eclipse_entry": "{spacecraft} entered the Earth's shadow[, for {duration_s}]",
    "eclipse_exit": "{spacecraft} left the Earth's shadow[, after {duration_s}]",
    "plan_entry": "The plan of {spacecraft} called for {action}[: {as_written}]",
    "rule_fired": "A rule of {spacecraft}[, {name},] began {action}[ when {reason}][ ({values})]"
    "[, {leaves_band_in_s} before it would leave its band][. This is firing {firing} of the rule {as_written}]",
    "rule_failed": "A rule of {spacecraft}[, {name},] was given up[: {reason}][. It reads {as_written}]",
    "command": "The Python process [{process} ]told {spacecraft} to fly {action}[: {as_written}]",
    "burn": "{spacecraft} made a burn[ of {dv_m_s}][ over {duration_s}][, as leg {leg} of {purpose}][, to {aim}]"
    "[, using {propellant_kg} of propellant]",
    "burn_end": "{spacecraft} shut down its engine[ after {duration_s}][, having gained {dv_m_s}]"
    "[. It was cut short: {cut_short}]",
    "burn_refused": "{spacecraft} did not fly {action}[: {reason}]",
    "action_end": "{spacecraft} finished {action}[, in a mean orbit of {perigee_altitude_km} by {apogee_altitude_km}]"
    "[ at {inclination_deg}]",
    "reentry": "{spacecraft} reentered[: {reason}]",
    "propagator_changed": "{spacecraft} changed its propagator from {from} to {to}[: {reason}]",
    "element_set": "{spacecraft} went on with the element set of {epoch}[, {reason}][, a jump of {jump_km}]",
    "stale_elements": "{spacecraft} was flown on elements of {epoch}, {age_days} from their epoch",
    "maneuver_detected": "The element sets of {spacecraft} show a maneuver[ of about {dv_m_s}]"
    "[, mostly {direction}][, between {earliest_utc} and {latest_utc}]",
    "contact_start": "{station} began a contact with {spacecraft}[, on antenna {antenna}]",
    "contact_end": "{station} ended its contact with {spacecraft}[ after {duration_s}][, with {downlinked_bits} down]",
    "contact_denied": "{spacecraft} got no contact in its pass over {station}[: {reason}][, serving {held_by}]"
    "[, with {talking_to}]",
    "command_uplinked": "{station} sent {spacecraft} its command[ for {action}][, after a wait of {waited_s}]",
    "command_missed": "{spacecraft} missed its command[ for {action}][: {reason}]",
    "recorder_full": "The recorder of {spacecraft} filled[, at {capacity_bits}], and began to lose data",
    "safe_mode": "{spacecraft} went into safe mode[, with {battery_wh} in its battery]",
    "safe_mode_end": "{spacecraft} left safe mode[ after {duration_s}][, with {battery_wh} in its battery]",
    "outage_start": "{station} went out of service[, for {duration_s}]",
    "outage_end": "{station} came back into service",
    "look": "{spacecraft} looked at {target}[, from {elevation_deg} above its horizon][, and recorded {bits}]",
    "warning": "Warning: {message}",
    "note": "[{spacecraft}: ]{message}[ ({values})]",
}
_ACTIONS = {
    "burn": "a burn",
    "hohmann": "a Hohmann transfer",
    "bielliptic": "a bi-elliptic transfer",
    "spiral": "a spiral",
    "set_apogee": "a change of apogee",
    "set_perigee": "a change of perigee",
    "circularize": "a circularization",
    "change_plane": "a plane change",
    "phase": "a phasing maneuver",
    "relocate": "a relocation",
    "rendezvous": "a rendezvous",
    "dispose": "a disposal",
    "keep_altitude": "an altitude correction",
    "keep_ground_track": "a ground-track correction",
    "keep_phase": "a phase correction",
    "keep_slot": "a slot correction",
}
_REASONS = {
    "antenna_busy": "every antenna was busy",
    "spacecraft_busy": "it was in another contact",
    "outage": "the station was out of service",
    "too_short": "the pass was too short",
    "history": "the next in its history",
}
_ONLY_IF_POSITIVE = ("waited_s", "downlinked_bits", "leaves_band_in_s")
# These repeat what the sentence or the event's neighbors say.
_UNSAID = {"rule", "entry", "purpose", "leg", "problem", "antenna", "values", "mean_altitude_km"}
_UNSAID |= {"aos_s", "contact_start_s", "due_s", *_ONLY_IF_POSITIVE}
_OPTIONAL, _FIELD = re.compile(r"\[(.*?)\]"), re.compile(r"\{(\w+)\}")


def describe(kind: str, detail: Mapping[str, Any], spacecraft: str | None = None, station: str | None = None) -> str:
    """Plain text, not escaped. Values that the sentence has no place for follow it, so none is lost."""
    given = _worth_saying({**detail, "spacecraft": spacecraft, "station": station})
    parts = _parts(kind)
    is_known = parts and all(is_optional or names <= given.keys() for _, names, is_optional in parts)
    if not is_known:
        who = " at ".join(name for name in (spacecraft, station) if name)
        return _closed(f"{who}: " * bool(who) + kind.replace("_", " "), detail)
    kept = [(text, names) for text, names, _ in parts if names <= given.keys()]
    sentence = _FIELD.sub(lambda field: _spoken(field[1], given[field[1]]), "".join(text for text, _ in kept))
    said = _UNSAID.union(*(names for _, names in kept))
    return _closed(sentence, {name: value for name, value in detail.items() if name not in said})


def _worth_saying(given: dict[str, Any]) -> dict[str, Any]:
    if isinstance(values := given.get("values"), Mapping):
        reason = f" {given.get('reason')}"
        given["values"] = {name: value for name, value in values.items() if not _is_told(name, value, reason)}
        given["leaves_band_in_s"] = given["values"].pop("leaves_band_in_s", None)
    if given.get("purpose") == "burn":  # which has one leg
        given.pop("leg", None)
    for name in _ONLY_IF_POSITIVE:
        if isinstance(given.get(name), int | float) and given[name] <= 0:
            del given[name]
    return {name: value for name, value in given.items() if value not in (None, "", [], {})}


def _is_told(name: str, value: object, reason: str) -> bool:
    """Whether the reason has this value already, to however many decimals."""
    if f" {amount(name, value)}" in reason:
        return True
    unit = amount(name, value).partition(" ")[2]
    return isinstance(value, float) and any(f" {value:,.{places}f} {unit}" in reason for places in (2, 3))


@cache
def _parts(kind: str) -> list[tuple[str, frozenset[str], bool]]:
    pieces = _OPTIONAL.split(_SENTENCES[kind]) if kind in _SENTENCES else []
    return [(text, frozenset(_FIELD.findall(text)), k % 2 == 1) for k, text in enumerate(pieces)]


def _spoken(name: str, value: Any) -> str:
    if name == "as_written":
        return as_typed(value)
    wording = {"action": _ACTIONS, "purpose": _ACTIONS, "reason": _REASONS}.get(name, {})
    return wording.get(str(value)) or amount(name, value)


def _closed(sentence: str, rest: Mapping[str, Any]) -> str:
    more = listed(rest)
    return sentence.rstrip(". ") + (f" ({more})." if more else ".")
