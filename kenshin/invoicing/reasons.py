"""Why a bill changed, in the customer's terms: the facts that it rests on and did not before.

A clerk's own `reason` is for the office, and is never printed.
"""

from collections.abc import Callable, Iterator, Mapping

from domain.bills import Bill
from domain.events import Event, fact_of
from tariffs.lines import LABELS, total_of

# Where a fact's own title is the office's word and not the customer's.
_SUBJECTS = {
    "reading": "検針値（ご使用量）",
    "half_hours": "30分ごとのご使用量",
    "contract_started": "ご契約内容",
    "other_charge": "その他のご請求の内容",
    "payment": "ご入金の記録",
}
_UNEXPLAINED = "料金の再計算"


def sources_of(bill: Bill) -> list[int]:
    common = bill.supply.sources if bill.supply else ()
    return sorted({*common, *(source for line in bill.lines for source in line.sources)})


def reasons_for(
    before: Bill,
    after: Bill,
    events: Mapping[int, Event[object]],
    causes: Callable[[], list[Event[object]]],
) -> list[str]:
    """`events` has both bills' sources, by position. `causes` finds the facts that moved yen."""
    if after.withdrawn:
        return ["ご契約または検針の記録の取消"]
    reasons = ["宛名・発行者などの記載事項の更新"] if after.reissued else []
    reasons += ["合算する次回のご請求がないため"] if after.called_in else []
    if reasons and not after.change:
        return reasons
    was, now = ([events[each] for each in sources_of(bill)] for bill in (before, after))
    changed = list(_changed(was, now, before.rated_at))
    subjects = {_subject(event) for event, _ in changed}
    # Finding the causes takes a replay, which a lone reading or price has no need of.
    if after.change and (len(subjects) > 1 or any(e.shelf == "terms" for e, _ in changed)):
        subjects = set(map(_subject, causes()))
    reasons += [f"{_subject(e)}の{how}" for e, how in changed if _subject(e) in subjects]
    if not reasons and before.calculation != after.calculation:
        reasons.append("計算方法の見直し")
    if not reasons and after.moved_due_date and not after.change:
        reasons.append("お支払期日の変更")
    return list(dict.fromkeys(reasons)) or _recalculated(before, after)


def _changed(
    was: list[Event[object]], now: list[Event[object]], since: int
) -> Iterator[tuple[Event[object], str]]:
    new = [each for each in now if each.position > since]
    for event in new:
        if not _only_recorded_again(event, was):
            yield event, "訂正" if event.version > 1 else "反映"
    kept = {each.stream for each in now} | {each.topic for each in new}
    for event in was:
        if event.stream not in kept and event.topic not in kept and event.shelf != "market":
            yield event, "取消"


def _only_recorded_again(event: Event[object], earlier: list[Event[object]]) -> bool:
    """As a contract is when only its name is corrected."""
    return any(each.stream == event.stream and each.body == event.body for each in earlier)


def _subject(event: Event[object]) -> str:
    fact = fact_of(event.body)
    return _SUBJECTS.get(fact.topic, fact.title) if fact else _SUBJECTS["half_hours"]


def _recalculated(before: Bill, after: Bill) -> list[str]:
    """As when an earlier month's correction is passed on to this one."""
    moved = [
        label
        for kind, label in LABELS.items()
        if kind != "rounding" and total_of(before.lines, kind) != total_of(after.lines, kind)
    ]
    return [f"{'・'.join(moved)}の再計算" if moved else _UNEXPLAINED]
