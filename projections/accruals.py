"""What an accrual of unbilled usage posts: an entry on its month's last day, reversed the next."""

from domain.books import UsageAccrued
from domain.events import Event, fact_of
from projections.journal import Entry, Posting, difference
from tariffs.dates import ONE_DAY, nominal_date


def accrual_entries(event: Event[object], previous: object) -> list[Entry]:
    """A correction or a retraction posts its difference. An import sees that the month is open."""
    fact = fact_of(event.body)
    assert isinstance(fact, UsageAccrued)
    yen = _yen(event.body) - _yen(previous)
    if not yen:
        return []
    accrued = Posting("unbilled_receivable", yen), Posting("unbilled_sales", -yen)
    day = nominal_date(fact.month, 31)
    return [
        Entry(
            event.position,
            date,
            "",
            kind,
            fact.month,
            postings,
            fact.month,
            event.version,
            reverses=event.body is not fact,
        )
        for date, kind, postings in (
            (day, "accrual", accrued),
            (day + ONE_DAY, "accrual_reversal", difference((), accrued)),
        )
    ]


def _yen(body: object) -> int:
    return body.yen if isinstance(body, UsageAccrued) else 0
