"""Which of the publications that a bill uses look wrong. Each is judged once, for all its bills."""

from operator import attrgetter
from weakref import WeakKeyDictionary

from domain.bills import Bill
from domain.events import Event, current, of_type
from domain.flags import Flag
from domain.indices import RecordedIndices
from domain.market import Market
from domain.publications import Publication, Subsidy, TariffPublished
from projections.review.figures import Figure, figures_of
from tariffs.dates import Month, add_months, months_between
from tariffs.text import Text

NEIGHBOURS = 2  # So that the month after a slip, or after a spike, is not flagged as well.
_of_line = attrgetter("sources")


class IndexReview:
    def __init__(self, market: Market) -> None:
        events = of_type(current(market.history, market.position), Publication)
        self._published = {event.position: event for event in events}
        self._subsidies = {e.body.month: e.body.yen_per_kwh for e in of_type(events, Subsidy)}
        self._unjudged = set(self._published)
        self._flagged: dict[int, Flag] = {}
        self._gaps = self._subsidy_gaps()

    def flags_of(self, bill: Bill, corrected: Bill | None) -> list[Flag]:
        """A revision is not flagged for what the bill that it corrects already used."""
        used = _sources(bill) - _sources(corrected) if corrected else _sources(bill)
        if not self._unjudged.isdisjoint(used):
            for position in self._unjudged & used:
                if flag := self._judge(self._published[position]):
                    self._flagged[position] = flag
            self._unjudged -= used
        flags = (
            [self._flagged[p] for p in sorted(used & self._flagged.keys())] if self._flagged else []
        )
        if bill.month in self._gaps and not corrected:
            flags.append(self._gaps[bill.month])
        return flags

    def _judge(self, event: Event[Publication]) -> Flag | None:
        fact = event.body
        others = [(gap, figures_of(each, self._subsidies)) for gap, each in self._neighbours(fact)]
        own = figures_of(fact, self._subsidies)
        doubts = []
        for key, figure in own.items():
            around = [(gap, figures[key]) for gap, figures in others if key in figures]
            if why := _doubt(figure, around):
                doubts.append((figure, why))
        if not doubts:
            return None
        en = ", and ".join(f"the {f.name.en}, {f.shown:,}, is {why.en}" for f, why in doubts[:3])
        ja = "。".join(f"{f.name.ja} {f.shown:,} は{why.ja}" for f, why in doubts[:3])
        message = Text(f"{en}; check it against its source", f"{ja}。公表値と照合してください")
        values = [str(figure.value.normalize()) for figure in own.values()]
        return Flag.of("index", None, None, f"{event.stream} {values}", message)

    def _neighbours(self, fact: Publication) -> list[tuple[int, Publication]]:
        """The nearest before it in its series, or else after it, with the months between."""
        series = [e.body for e in self._published.values() if _series(e.body) == _series(fact)]
        series.sort(key=_when)
        at = next(index for index, each in enumerate(series) if each is fact)
        if type(fact) is TariffPublished:  # A first version is not judged by its revisions.
            return [(0, each) for each in series[:at][::-1][:NEIGHBOURS]]
        near = (series[:at][::-1] or series[at + 1 :])[:NEIGHBOURS]
        return [(abs(months_between(e.first_bill_month, fact.first_bill_month)), e) for e in near]

    def _subsidy_gaps(self) -> dict[Month, Flag]:
        """By bill month. The state has paused its subsidy, but never for a single month.

        The month after is flagged too, since the gap may only show once that is recorded.
        """
        gaps = {}
        for before, yen in self._subsidies.items():
            month, after = add_months(before, 1), add_months(before, 2)
            if yen and month not in self._subsidies and self._subsidies.get(after):
                message = Text(
                    f"no subsidy is recorded for {month}, though {before} and {after} have one;"
                    " record it, or 0 if there was none",
                    f"{before}分と{after}分には国の値引き単価がありますが、{month}分にはありません。"
                    "単価を記録してください（値引きがなければ 0）",
                )
                gaps[month] = gaps[after] = Flag.of("index", None, month, "subsidy", message)
        return gaps


def index_review(market: Market) -> IndexReview:
    """Shared by the positions that have the same publications, and so by a run's shards."""
    if market.indices not in _reviews:
        _reviews[market.indices] = IndexReview(market)
    return _reviews[market.indices]


_reviews = WeakKeyDictionary[RecordedIndices, IndexReview]()


def _sources(bill: Bill) -> set[int]:
    return set(bill.supply.sources if bill.supply else ()).union(*map(_of_line, bill.lines))


def _series(fact: Publication) -> tuple[object, ...]:
    return fact.topic, *map(fact.__dict__.get, ("area", "series", "tariff"))


def _when(fact: Publication) -> tuple[str, ...]:
    return tuple(str(fact.__dict__[name] or "") for name in fact.key)


def _doubt(figure: Figure, around: list[tuple[int, Figure]]) -> Text | None:
    if figure.bounds and not figure.bounds[0] <= figure.shown <= figure.bounds[1]:
        low, high = figure.bounds
        return Text(
            f"out of line with its usual range, {low:,} to {high:,}",
            f"通常の範囲（{low:,}〜{high:,}）を外れています",
        )
    if around and all(figure.jumps(figure.value, other.value, gap) for gap, other in around):
        nearest = around[0][1]
        return Text(
            f"far out of line with the {nearest.name.en}, {nearest.shown:,}",
            f"、{nearest.name.ja} {nearest.shown:,} とかけ離れています",
        )
    return None
