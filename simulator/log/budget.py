"""Delta-v and propellant by spacecraft and purpose, their yearly rate, and how long the tank lasts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from simulator.astro.constants import YEAR
from simulator.log.reader import Result, RunInfo
from simulator.log.topic import FLOWN_S, NOT_AN_EDGE, Topic

_COLUMNS = (
    *("spacecraft", "purpose", "burns", "dv_m_s", "propellant_kg", "dv_m_s_per_year", "propellant_kg_per_year"),
    *("propellant_left_kg", "dv_left_m_s", "years_left", "at_rate_of"),
)
# A burn's cause is its rule's firing, or the uplink that the firing caused.
_SQL = f"""
    SELECT s.spacecraft, s.dry_mass_kg, s.propellant_kg, s.isp_s, {FLOWN_S}, b.purpose,
        count(b.event_id), total(b.dv_m_s), total(b.propellant_kg), max(json_extract(rule.detail, '$.firing')),
        json_extract(rule.detail, '$.as_written.from'), json_extract(rule.detail, '$.as_written.until'), (
            SELECT t_s FROM _events e WHERE e.run_id = :run AND e.spacecraft = s.number AND kind = 'rule_failed'
            AND {NOT_AN_EDGE} AND json_extract(e.detail, '$.name') = json_extract(rule.detail, '$.name')
        )
    FROM (SELECT *, name AS spacecraft FROM _spacecraft {{where}}) s
    LEFT JOIN (SELECT * FROM _burns WHERE run_id = :run LIMIT -1) b ON b.spacecraft = s.number
    LEFT JOIN _events burn ON burn.id = b.event_id
    LEFT JOIN _events cause ON cause.id = burn.cause_id
    LEFT JOIN _events rule ON rule.kind = 'rule_fired'
        AND rule.id = iif(cause.kind = 'command_uplinked', cause.cause_id, cause.id)
    WHERE b.event_id IS NOT NULL OR s.isp_s IS NOT NULL
    GROUP BY s.number, b.purpose, json_extract(rule.detail, '$.name') ORDER BY s.number, min(b.event_id)"""


class _Spending(NamedTuple):
    """The burns of one rule, or of the plan, for one purpose."""

    spacecraft: str
    dry_mass_kg: float | None
    loaded_kg: float | None
    isp_s: float | None
    flown_s: float
    purpose: str | None
    burns: int
    dv_m_s: float
    propellant_kg: float
    firings: int | None
    since: str | None
    until: str | None
    given_up_s: float | None

    @property
    def is_upkeep(self) -> bool:
        return (self.purpose or "").startswith("keep_") or (self.firings or 0) > 1

    def span_s(self, run: RunInfo) -> tuple[float, float]:
        """When it was in force, of the time flown."""
        ends_s = self.flown_s, self.given_up_s, run.seconds_at(self.until, "until") if self.until else None
        from_s = max(run.seconds_at(self.since, "from"), 0.0) if self.since else 0.0
        return from_s, min(end_s for end_s in ends_s if end_s is not None)


def _budget(result: Result, run: RunInfo) -> Result:
    return Result(_COLUMNS, _rows(map(_Spending._make, result.rows), run))


def _rows(spendings: Iterable[_Spending], run: RunInfo) -> Iterator[tuple[Any, ...]]:
    for name, group in groupby(spendings, lambda each: each.spacecraft):
        own = list(group)
        tank = _tank(own, run)
        for purpose in dict.fromkeys(each.purpose for each in own):
            alike = [each for each in own if each.purpose == purpose]
            dv_m_s, years = sum(each.dv_m_s for each in alike), _years(alike, run)
            used_kg = sum(each.propellant_kg for each in alike) if own[0].isp_s else None
            rates = (total / years if years and total is not None else None for total in (dv_m_s, used_kg))
            yield name, purpose, sum(each.burns for each in alike), dv_m_s, used_kg, *rates, *tank


def _years(spendings: Sequence[_Spending], run: RunInfo) -> float:
    """The time flown while any of them was in force."""
    starts_s, ends_s = zip(*(each.span_s(run) for each in spendings), strict=True)
    return float(max(max(ends_s) - min(starts_s), 0.0)) / YEAR


def _tank(own: Sequence[_Spending], run: RunInfo) -> tuple[float | None, float | None, float | None, str | None]:
    """A transfer is flown once, so where there is upkeep, only that drains the tank in years to come."""
    from simulator.planning import rocket

    craft = own[0]
    if craft.isp_s is None or craft.loaded_kg is None or craft.dry_mass_kg is None:
        return None, None, None, None
    left_kg = max(craft.loaded_kg - sum(each.propellant_kg for each in own), 0.0)
    left_m_s = rocket.delta_v_m_s(left_kg, craft.dry_mass_kg + left_kg, craft.isp_s)
    upkeep = [each for each in own if each.is_upkeep]
    spent_m_s, years = sum(each.dv_m_s for each in upkeep or own), _years(upkeep or own, run)
    if not spent_m_s or not years or craft.flown_s < run.reached_s:
        return left_kg, left_m_s, None, None
    return left_kg, left_m_s, left_m_s / spent_m_s * years, "upkeep" if upkeep else "all burns"


BUDGET = Topic(
    "delta-v and propellant by purpose, their yearly rate, and how long the tank lasts",
    _SQL,
    ("spacecraft",),
    brief="spacecraft purpose burns dv_m_s propellant_kg dv_m_s_per_year propellant_left_kg years_left at_rate_of",
    refine=_budget,
)
