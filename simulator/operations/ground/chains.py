"""Chains of contacts on one antenna. Times are whole microseconds, so that equal totals are equal."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from simulator.astro.time import MICRO

_START, _END = attrgetter("start"), attrgetter("end")
_NONE = -1
_LONG_AGO = -(2**62)
# A spacecraft keeps the antenna until it leads a waiting equal by this much, or by this many setups.
_LEAD = 15 * 60 * MICRO
_LEAD_IN_SETUPS = 10  # so that taking turns wastes a twentieth of the time at most
_STARVED = 0.7  # of a rival's time: one that would stay below this is let in between the links of a chain
_WORTHWHILE = 60 * MICRO  # fairness cuts no contact shorter than this, even where a station allows it


class Slot(NamedTuple):
    """A time in which a spacecraft can have the antenna, or has it."""

    start: int
    end: int
    craft: int
    continues: bool = False  # a contact that is under way at `start`, and so is long enough already


class Terms(NamedTuple):
    """The gap between two contacts, and the shortest contact, which is more than 0."""

    setup: int
    shortest: int

    def least(self, slot: Slot) -> int:
        return 1 if slot.continues else self.shortest

    @property
    def turn(self) -> int:
        """The lead at which a spacecraft gives way to a waiting equal."""
        return max(_LEAD, _LEAD_IN_SETUPS * self.setup)

    def earliest_end(self, slot: Slot) -> int:
        """When a contact may give way to an equal."""
        return slot.start + max(self.least(slot), _WORTHWHILE)


def total(slots: Iterable[Slot]) -> int:
    return sum(slot.end - slot.start for slot in slots)


def best_whole(slots: Iterable[Slot], terms: Terms) -> list[Slot]:
    """The choice of whole slots with the most time: weighted interval scheduling."""
    ordered = _by_end(slots)
    return [ordered[index] for index in _best_chain(ordered, terms, may_trim=False)]


def best_trimmed(slots: Iterable[Slot], terms: Terms) -> list[Slot]:
    """The most time when a contact may begin late. Whole slots are among the choices, so it is never less."""
    ordered = _by_end(slots)
    return _trim([ordered[index] for index in _best_chain(ordered, terms, may_trim=True)], terms)


def share(slots: Iterable[Slot], terms: Terms, served: Mapping[int, int], spare: int) -> list[Slot]:
    """`best_trimmed`, turned toward those who have had least. That costs `spare` at most."""
    ordered = _by_end(slots)
    chain = _favor_the_needy(ordered, _best_chain(ordered, terms, may_trim=True), terms, served, spare)
    return _even_out([ordered[index] for index in chain], terms, served)


def let_in(
    chain: Sequence[Slot], slots: Sequence[Slot], terms: Terms, served: Mapping[int, int], spare: int
) -> list[Slot]:
    """Cut room in a chain for the starved, at a cost of `spare` at most.

    The middle one of three in a row needs this: it can replace neither neighbor, and is in no best chain.
    """
    contacts, had = list(chain), {slot.craft: served[slot.craft] for slot in slots}
    for contact in contacts:
        had[contact.craft] += contact.end - contact.start
    enough = _STARVED * max(had[contact.craft] for contact in contacts)
    needy = [slot for slot in slots if had[slot.craft] < enough and not slot.continues]
    for slot in sorted(needy, key=lambda slot: (had[slot.craft], slot.start)):
        length = min(slot.end - slot.start, max(terms.turn, terms.shortest))
        since, until = slot.start - terms.setup, slot.start + length + terms.setup
        links = slice(bisect_right(contacts, since, key=_END), bisect_left(contacts, until, key=_START))
        rivals = contacts[links]
        if any(had[slot.craft] + length >= _STARVED * had[rival.craft] for rival in rivals):
            continue
        parts = [part for rival in rivals for part in (_until(rival, since), _from(rival, until))]
        kept = [part for part in parts if part.end - part.start >= terms.least(part)]
        kept.append(_until(slot, slot.start + length))
        if (cost := total(rivals) - total(kept)) <= spare:
            contacts[links], spare = sorted(kept), spare - cost
            for sign, some in ((-1, rivals), (1, kept)):
                for contact in some:
                    had[contact.craft] += sign * (contact.end - contact.start)
    return contacts


def take_turns(slots: Iterable[Slot], terms: Terms, served: Mapping[int, int]) -> list[Slot]:
    """Serve whoever in view has had least, until it sets or is well ahead of another in view."""
    waiting = sorted(slots, reverse=True)
    had = {slot.craft: served[slot.craft] for slot in waiting}
    turns: list[Slot] = []
    near: list[Slot] = []
    now = _LONG_AGO
    while True:
        near = [slot for slot in near if slot.end - max(slot.start, now) >= terms.least(_from(slot, now))]
        if not near and not waiting:
            return turns
        now = max(now, min(slot.start for slot in near + waiting[-1:]))
        while waiting and waiting[-1].start <= now:
            near.append(waiting.pop())
        usable = [_from(slot, now) for slot in near if slot.start <= now]
        usable = [slot for slot in usable if slot.end - now >= terms.least(slot)]
        if not usable:
            continue
        turn = min(usable, key=lambda slot: (had[slot.craft], -slot.end))
        end = _end_of_turn(turn, near, turn.end, terms, had)
        while waiting and waiting[-1].start < end + terms.setup:
            near.append(waiting.pop())
            end = _end_of_turn(turn, near[-1:], end, terms, had)
        turns.append(turn._replace(end=end))
        had[turn.craft] += end - now
        now = end + terms.setup


def _end_of_turn(turn: Slot, rivals: Iterable[Slot], end: int, terms: Terms, had: Mapping[int, int]) -> int:
    for rival in rivals:
        if rival.craft != turn.craft:
            ahead_at = turn.start + had[rival.craft] + terms.turn - had[turn.craft]
            gives_way = max(ahead_at, rival.start - terms.setup, terms.earliest_end(turn))
            if rival.end - gives_way - terms.setup >= max(terms.shortest, _WORTHWHILE):
                end = min(end, gives_way)
    return end


def _by_end(slots: Iterable[Slot]) -> list[Slot]:
    return sorted(slots, key=_END)


def _from(slot: Slot, start: int) -> Slot:
    return slot if start <= slot.start else Slot(start, slot.end, slot.craft)


def _until(slot: Slot, end: int) -> Slot:
    return slot._replace(end=min(slot.end, end))


def _trim(chain: Sequence[Slot], terms: Terms) -> list[Slot]:
    return [*chain[:1], *(_from(slot, before.end + terms.setup) for before, slot in pairwise(chain))]


def _best_chain(slots: Sequence[Slot], terms: Terms, may_trim: bool) -> list[int]:
    """A dynamic program over slots in order of their ends. Each contact lasts to the end of its slot."""
    setup, shortest = terms
    ends = [slot.end for slot in slots]
    best = [(0, _NONE)]  # the best total among the first n slots, and the slot that its chain ends with
    busy: list[int] = []  # for the best chain that ends with each slot: its total, less its end
    before: list[int] = []
    for index, (start, end, _, _) in enumerate(slots):
        clear = bisect_right(ends, start - setup, 0, index)
        time, previous = best[clear]
        time += end - start
        in_reach = bisect_right(ends, end - setup - shortest, clear, index) if may_trim else clear
        if in_reach > clear:
            rival = max(range(clear, in_reach), key=busy.__getitem__)
            if busy[rival] + end - setup > time:
                time, previous = busy[rival] + end - setup, rival
        busy.append(time - end)
        before.append(previous)
        best.append((time, index) if time > best[-1][0] else best[-1])
    chain, index = [], best[-1][1]
    while index != _NONE:
        chain.append(index)
        index = before[index]
    return chain[::-1]


def _favor_the_needy(
    slots: Sequence[Slot], chain: Sequence[int], terms: Terms, served: Mapping[int, int], spare: int
) -> list[int]:
    """Give each link to a spacecraft that has had less, if that is free, or worth it and `spare` pays."""
    had = {slot.craft: served[slot.craft] for slot in slots}
    chosen, previous, free_at = [], _NONE, _LONG_AGO
    for link, following in pairwise([*chain, len(slots)]):
        after = slots[following] if following < len(slots) else None
        holder, paid = link, 0
        time, holder_had = _time_with(slots[link], free_at, after, terms), had[slots[link].craft]
        for index in range(previous + 1, following):
            slot = slots[index]
            if had[slot.craft] < had[slots[holder].craft] and (instead := _time_with(slot, free_at, after, terms)):
                cost = time - instead
                if cost <= 0 or (cost <= spare and _is_worth(cost, slot, had[slot.craft], holder_had)):
                    holder, paid = index, cost
        slot = slots[holder]
        had[slot.craft] += slot.end - max(slot.start, free_at)
        chosen.append(holder)
        previous, free_at, spare = holder, slot.end + terms.setup, spare - paid
    return chosen


def _is_worth(cost: int, slot: Slot, had: int, holder_had: int) -> bool:
    """The further behind a spacecraft is, the more of the slot's length it may cost to serve it."""
    length = slot.end - slot.start
    return had + length < holder_had and cost <= length * (1 - had / holder_had) ** 2


def _time_with(slot: Slot, free_at: int, after: Slot | None, terms: Terms) -> int:
    """The time of this contact and the next together; 0 if either would be too short."""
    own = slot.end - max(slot.start, free_at)
    if free_at > slot.start and own < terms.shortest:
        return 0
    if after is None:
        return own
    left = after.end - max(after.start, slot.end + terms.setup)
    return own + left if left >= terms.shortest else 0


def _even_out(chain: Sequence[Slot], terms: Terms, served: Mapping[int, int]) -> list[Slot]:
    """Where two slots overlap, any handover in the overlap gives the same total. Take the fairest."""
    had = {slot.craft: served[slot.craft] for slot in chain}
    contacts = list(chain[:1])
    for slot in chain[1:]:
        last = contacts[-1]
        earliest = max(slot.start - terms.setup, terms.earliest_end(last))
        if earliest < last.end:
            level = (had[slot.craft] - had[last.craft] + slot.end - terms.setup + last.start) // 2
            contacts[-1] = last = last._replace(end=min(max(level, earliest), last.end))
        had[last.craft] += last.end - last.start
        contacts.append(_from(slot, last.end + terms.setup))
    return contacts
