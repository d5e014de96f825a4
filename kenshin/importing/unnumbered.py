"""A payment with no id is known only by its contract, day and yen, so near misses are pointed out."""

from collections.abc import Iterator
from itertools import islice

from domain.events import current, of_type, stream_name
from domain.money import Slip
from kenshin.batching import batches
from kenshin.errors import Place
from kenshin.formats.facts.unnumbered import owner_and_day, taken_for_the_same
from kenshin.formats.source import MOST_WARNINGS
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store.log import Log
from tariffs.text import Text

_PAST_DIGITS = "~"


def point_out_unnumbered(recorder: Recorder, versions: list[Version]) -> None:
    findings = recorder.findings
    derived, findings.unnumbered = findings.unnumbered, {}  # A large import comes here again.
    for place, why in islice(_near_misses(recorder.log, derived), MOST_WARNINGS):
        findings.warnings.append(why.about(place))


def _near_misses(log: Log, derived: dict[tuple[str, str], Place]) -> Iterator[tuple[Place, Text]]:
    days = {(topic, *owner_and_day(slip)): place for (topic, slip), place in derived.items()}
    starts = sorted({stream_name(owner, "money", day) for _, owner, day in days})
    for batch in batches(starts, 5000):
        events = log.read([(start, start + _PAST_DIGITS) for start in batch])
        for event in of_type(current(events, log.position), Slip):
            topic, slip, file = event.topic, event.body.id, event.stamp.file
            if place := derived.get((topic, slip)):
                if place.file != file:
                    yield place, taken_for_the_same(topic, file)
            elif place := days.get((topic, *owner_and_day(slip))):
                why = Text(
                    f"the {topic} {slip}, of the same contract and day, stays on record; if this"
                    " row corrects it, retract that one",
                    f"同じ契約・同じ日の{event.body.title} {slip} は記録されたままです。"
                    "この行がその訂正であれば、そちらを取り消してください",
                )
                yield place, why
