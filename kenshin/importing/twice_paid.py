"""A payment that is sent again under another id, or with its day mended, would count twice."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from domain.events import current, of_type
from domain.money import Payment
from kenshin.formats.facts.unnumbered import owner_and_day
from kenshin.formats.source import MOST_WARNINGS
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store.log import Log, shelf
from tariffs.text import Text

NEAR_DAYS = 7
MOST_COMPARED = 5_000  # Each needs its contract's past payments read, and people type fewer.


def point_out_twice_paid(recorder: Recorder, versions: list[Version]) -> None:
    sheets = {each.file for each in recorder.findings.files if each.columns}
    paid = [each for each in versions if type(each.fact) is Payment and each.source]
    changed = {each.stream for each in paid if each.number > 1}
    new = [v for v in paid if v.number == 1 and v.source and v.source.place.file in sheets]
    if new and len(new) <= MOST_COMPARED:
        recorder.findings.warnings += islice(_twins(recorder.log, new, changed), MOST_WARNINGS)


def _twins(log: Log, new: list[Version], changed: set[str]) -> Iterator[Text]:
    alike = defaultdict(list)
    for version in new:
        assert isinstance(version.fact, Payment)
        assert version.source
        alike[version.fact.contract, version.fact.yen].append((version.fact, version.source.place))
    events = log.read([shelf(contract, "money") for contract in sorted({c for c, _ in alike})])
    for event in of_type(current(events, log.position), Payment):
        old = event.body
        for payment, place in alike.get((old.contract, old.yen), ()):
            # Two numbers that the office gave, on different days, are two payments.
            unnumbered = any(owner_and_day(each.id)[0] for each in (old, payment))
            near = abs((payment.date - old.date).days) <= (NEAR_DAYS if unnumbered else 0)
            if near and event.stream not in changed:
                yield Text(
                    f"the payment {old.id} of {old.date} has the same contract and yen,"
                    " and both now count; if they are one payment, retract either",
                    f"契約と金額の同じ入金 {old.id}（{old.date}）があり、両方を計上します。"
                    "同じ入金であれば、どちらかを取り消してください",
                ).about(place)
