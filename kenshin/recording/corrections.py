"""Whether an incoming fact is new, a correction, a retraction, or something already known."""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, cast

from msgspec import Struct

from domain.events import Event, Retraction, fact_of, stream_name, stream_of
from domain.facts import Fact
from domain.meter import HalfHours
from domain.money import Movement, Slip, WriteOff
from domain.people import erased_fields, where_details_lie, with_details, without
from domain.publications import SpotAverage
from kenshin.batching import batches
from kenshin.formats.days import DAILY_EDITION, MONTHLY_EDITION, ONE_SLOT_EDITION
from kenshin.formats.entries import Findings
from kenshin.recording.differences import differences
from kenshin.recording.incoming import Incoming
from kenshin.recording.wording import needs_a_reason, number_is_taken, skipped_as_old
from kenshin.store.codec import PERSONAL_DETAILS
from kenshin.store.log import Log, only
from kenshin.store.readmodels.journal import books_history
from tariffs.text import Text

MORE_HALF_HOURS = "30分値の追加"
_OLD_FACTS_LISTED = 20
_ANOTHER_MONTH_DAYS = 20


class Version(Struct, gc=False):
    """One step in the history of a key: in the log already, or about to be."""

    stream: str
    number: int
    fact: Fact
    retracted: bool
    reason: str | None
    import_reason: str | None
    edition: int | None
    source: Incoming | None = None
    counted: bool = True  # False if it only accompanies another, or only raises the edition.
    position: int = 0  # Once it is in the log.
    replaces: "Version | None" = None  # The standing fact that it corrects or retracts.
    erased: Sequence[str] = ()  # Personal fields that it no longer has.
    rate_was_assumed: bool = False  # A write-off from when one without a rate meant 10%.


def decide(
    log: Log, incoming: list[Incoming], import_reason: str | None, findings: Findings
) -> list[Version]:
    """The versions to record. Whatever is left out, and is no problem, was already known."""
    decider = Decider(import_reason, findings)
    versions = decider.against_log(log, incoming)
    decider.finish()
    return versions


def _by_id(fact: Fact) -> bool:
    return fact.shelf == "money" and fact.key == Slip.key


def _key(fact: Fact) -> str:
    """Its stream; but an id is the whole key of a money fact, whichever contract has it."""
    if _by_id(fact):
        return stream_name("", "money", fact.__dict__["id"], fact.topic)
    return stream_of(fact)


def _histories(log: Log, keys: list[str], facts: list[Fact]) -> dict[str, list[Version]]:
    streams = {key: key for key, fact in zip(keys, facts, strict=True) if not _by_id(fact)}
    if ids := [fact.__dict__["id"] for fact in facts if _by_id(fact)]:
        for slip, topic, contract in log.tx.query("SELECT * FROM slips WHERE id IN ?", ids):
            streams[stream_name(contract, "money", slip, topic)] = stream_name(
                "", "money", slip, topic
            )
    events = log.read([only(stream) for stream in streams])
    personal = [e.position for e in events if isinstance(e.body, Fact) and e.body.personal]
    if personal:
        rows = log.rows_at(where_details_lie(personal))
        events += log.decoded([row for row in rows if row[3] == PERSONAL_DETAILS])
    erased = erased_fields(events) if personal else {}
    assumed = _write_offs_of_calculation_1(log, events)
    histories: dict[str, list[Version]] = defaultdict(list)
    for event in sorted(with_details(events), key=attrgetter("position")):
        histories[streams[event.stream]].append(version := as_version(event))
        version.erased = erased.get(event.position, ())
        version.rate_was_assumed = event.position in assumed
    return histories


def _write_offs_of_calculation_1(log: Log, events: list[Event[object]]) -> set[int]:
    if not (positions := [event.position for event in events if type(event.body) is WriteOff]):
        return set()
    books = books_history(log)
    return {position for position in positions if books.at(position).calculation == 1}


def as_version(event: Event[object]) -> Version:
    fact, stamp = fact_of(event.body), event.stamp
    assert fact
    retracted = isinstance(event.body, Retraction)
    return Version(
        event.stream,
        event.version,
        fact,
        retracted,
        stamp.reason,
        stamp.import_reason,
        stamp.edition,
        position=event.position,
    )


class Decider:
    """One for a whole import, however many batches it comes in."""

    def __init__(self, import_reason: str | None, findings: Findings) -> None:
        self.import_reason, self.problems = import_reason, findings.problems
        self._warnings = findings.warnings
        self._versions: list[Version] = []
        self._superseded = 0

    def against_log(self, log: Log, incoming: list[Incoming]) -> list[Version]:
        by_key: dict[str, list[Incoming]] = defaultdict(list)
        for each in incoming:
            by_key[_key(each.fact)].append(each)
        versions = []
        for keys in batches(by_key, 5000):
            histories = _histories(log, keys, [by_key[key][0].fact for key in keys])
            versions += self.against({key: by_key[key] for key in keys}, histories)
        return versions

    def against(
        self, by_key: dict[str, list[Incoming]], histories: dict[str, list[Version]]
    ) -> list[Version]:
        self._versions, own_reasons = [], not self.import_reason
        for key, group in by_key.items():
            if len(group) > 1:
                # A correction follows what it corrects, wherever in the import each stands.
                group.sort(key=lambda e: (e.edition or 0, own_reasons and bool(e.reason)))
            history = histories.get(key, [])
            for each in group:
                self._take(each, key, history)
        return self._versions

    def finish(self) -> None:
        if (more := self._superseded - _OLD_FACTS_LISTED) > 0:
            en = f"{more:,} more superseded facts were skipped"
            self._warnings.append(Text(en, f"ほかに{more:,}件を読み飛ばしました"))

    def _take(self, each: Incoming, key: str, history: list[Version]) -> None:
        # A grid file withdraws its earlier reading without knowing if that has arrived yet.
        if not history and (each.edition is not None or not each.retracted):
            stream = stream_of(each.fact) if _by_id(each.fact) else key
            self._add(history, each, stream, 1, each.fact, each.retracted, not each.retracted)
            return
        if not history:
            why = Text(
                f"there is no such {each.fact.topic} to retract; check its key",
                f"取り消す{each.fact.title}が記録されていません。キーの項目を確認してください",
            )
            each.refuse(self.problems, "retracted", why)
            return
        latest = history[-1]
        if each.fact.personal and not each.retracted:
            each.fact = _less_what_was_erased(each, history)
        if type(each.fact) is WriteOff and not each.retracted:
            each.fact = _with_the_rate_it_had(each, each.fact, history)
        highest = _highest_edition(each, history)
        if each.edition is not None and each.edition < highest:
            return
        filled = _joined(each, latest)
        if _says_the_same(each, latest):
            if each.edition is not None and each.edition > max(highest, -1):
                # So that a file ranked between the two, arriving late, is skipped as well.
                self._follow(history, each, each.fact, retracted=each.retracted, counted=False)
        elif filled and filled.only_adds_to(cast(Any, latest.fact)):
            each.reason = each.reason or MORE_HALF_HOURS
            self._follow(history, each, filled)
        elif any(_was_given_before(each, version) for version in history):
            self._superseded += 1
            if self._superseded <= _OLD_FACTS_LISTED:
                self._warnings.append(skipped_as_old(each))
        elif _reuses_a_number(each, latest):
            each.refuse(self.problems, "id", number_is_taken(each, latest.fact))
        elif not (each.reason or self.import_reason or latest.retracted):
            changes = differences(
                latest.fact, latest.fact if each.retracted else filled or each.fact
            )
            where = latest.source.place if latest.source else None
            each.refuse(self.problems, "reason", needs_a_reason(each, changes, where))
        else:
            if each.retracted:
                self._follow(history, each, latest.fact, retracted=True)
            else:
                if not latest.retracted and latest.fact.owner != each.fact.owner:
                    self._follow(history, each, latest.fact, retracted=True, counted=False)
                self._follow(history, each, filled or each.fact)
            history[-1].replaces = None if latest.retracted else latest

    def _follow(
        self,
        history: list[Version],
        each: Incoming,
        fact: Fact,
        *,
        retracted: bool = False,
        counted: bool = True,
    ) -> None:
        stream = stream_of(fact)
        number = 1 + sum(version.stream == stream for version in history)
        self._add(history, each, stream, number, fact, retracted, counted)

    def _add(
        self,
        history: list[Version],
        each: Incoming,
        stream: str,
        number: int,
        fact: Fact,
        retracted: bool,
        counted: bool,
    ) -> None:
        version = Version(
            stream,
            number,
            fact,
            retracted,
            each.reason,
            self.import_reason,
            each.edition,
            each,
            counted,
        )
        history.append(version)
        self._versions.append(version)


def _less_what_was_erased(each: Incoming, history: list[Version]) -> Fact:
    """An old file brings no erased details back. Only a new reason in the row itself does."""
    is_meant = each.reason and all(each.reason != version.reason for version in history)
    if not is_meant and not _says_the_same(each, history[-1]):
        for version in (version for version in reversed(history) if version.erased):
            blank = without(each.fact, version.erased)
            if version is history[-1] or blank.same_as(version.fact):
                return blank
    return each.fact


def _with_the_rate_it_had(each: Incoming, fact: WriteOff, history: list[Version]) -> Fact:
    """An old file's write-off without a rate still means 10%, unless its row has a new reason."""
    if fact.tax_percent is None and not _says_the_same(each, history[-1]):
        as_then = fact.model_copy(update={"tax_percent": 10})
        for version in history:
            is_old = version.rate_was_assumed and each.reason in (None, version.reason)
            if is_old and as_then.same_as(version.fact):
                return as_then
    return fact


def _says_the_same(each: Incoming, version: Version) -> bool:
    if each.retracted or version.retracted:
        return each.retracted == version.retracted
    return (_joined(each, version) or each.fact).same_as(version.fact)


def _was_given_before(each: Incoming, version: Version) -> bool:
    reasons = (version.reason, version.reason or version.import_reason)
    if version.reason == MORE_HALF_HOURS:
        reasons = (MORE_HALF_HOURS, None)
    return each.reason in reasons and _says_the_same(each, version)


def _joined(each: Incoming, version: Version) -> HalfHours | SpotAverage | None:
    """Part of a day, or of a month's prices, joins the rest. A grid file's day replaces it whole."""
    new, old = each.fact, version.fact
    if each.retracted or version.retracted or _is_whole(each.edition):
        return None
    if type(new) is HalfHours and type(old) is HalfHours:
        return new.joined_to(old)
    return new.joined_to(old) if type(new) is SpotAverage and type(old) is SpotAverage else None


def _is_whole(edition: int | None) -> bool:
    return edition is not None and edition >= DAILY_EDITION


def _highest_edition(each: Incoming, history: list[Version]) -> int:
    """A message of one half hour is ranked only against what has spoken of that half hour."""
    if each.edition is None or _is_whole(each.edition):
        return max(version.edition or 0 for version in history)
    slots = [slot for slot, kwh in enumerate(each.fact.__dict__["kwh"].split(",")) if kwh]
    highest, before = ONE_SLOT_EDITION, [""] * len(slots)
    for version in history:
        day = [] if version.retracted else version.fact.__dict__["kwh"].split(",")
        now = [day[slot] if day else "" for slot in slots]
        if (edition := version.edition) is not None and (
            edition >= MONTHLY_EDITION or (any(now) and (_is_whole(edition) or now != before))
        ):
            highest = max(highest, edition)
        before = now
    return highest


def _reuses_a_number(each: Incoming, latest: Version) -> bool:
    """Offices number each month's sheet from 1, so only a row's own reason may change this much."""
    new, old = each.fact, latest.fact
    if each.reason or each.retracted or latest.retracted or each.headers is None:
        return False
    if not (isinstance(new, Movement) and isinstance(old, Movement)):
        return False
    changed = (new.contract != old.contract) + (new.date != old.date) + (new.yen != old.yen)
    return changed > 1 or abs(new.date - old.date).days >= _ANOTHER_MONTH_DAYS
