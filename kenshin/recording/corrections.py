"""Whether an incoming fact is new, a correction, a retraction, or something already known."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from msgspec import Struct

from domain.events import Event, Retraction, fact_of, stream_name, stream_of
from domain.facts import Fact
from domain.meter import HalfHours
from domain.money import Movement, Slip
from domain.people import with_details
from domain.publications import TariffPublished
from kenshin.batching import batches
from kenshin.errors import Problems
from kenshin.formats.entries import Findings
from kenshin.recording.differences import changed_slots, differences
from kenshin.recording.incoming import Incoming
from kenshin.store.codec import PERSONAL_DETAILS
from kenshin.store.log import Log, only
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


def decide(
    log: Log, incoming: list[Incoming], import_reason: str | None, findings: Findings
) -> list[Version]:
    """The versions to record. Whatever is left out, and is no problem, was already known."""
    by_key: dict[str, list[Incoming]] = defaultdict(list)
    for each in incoming:
        by_key[_key(each.fact)].append(each)
    decider = _Decider(import_reason, findings.problems)
    for keys in batches(by_key, 5000):
        histories = _histories(log, keys, [by_key[key][0].fact for key in keys])
        for key in keys:
            group, history = by_key[key], histories.get(key, [])
            if len(group) > 1:
                # A correction follows what it corrects, wherever in the import each stands.
                group.sort(key=lambda e: (e.edition or 0, not import_reason and bool(e.reason)))
            for each in group:
                decider.take(each, key, history)
    findings.warnings += _old_fact_warnings(decider.superseded)
    return decider.versions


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
    personal = [e.position + 1 for e in events if isinstance(e.body, Fact) and e.body.personal]
    details = (
        [event for event in log.at(personal) if event.topic == PERSONAL_DETAILS] if personal else []
    )
    histories: dict[str, list[Version]] = defaultdict(list)
    for event in sorted(with_details(events + details), key=attrgetter("position")):
        histories[streams[event.stream]].append(_recorded(event))
    return histories


def _recorded(event: Event[object]) -> Version:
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


class _Decider:
    def __init__(self, import_reason: str | None, problems: Problems) -> None:
        self.import_reason, self.problems = import_reason, problems
        self.versions: list[Version] = []
        self.superseded: list[Incoming] = []

    def take(self, each: Incoming, key: str, history: list[Version]) -> None:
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
        highest = max(version.edition or 0 for version in history)
        if each.edition is not None and each.edition < highest:
            return
        if _says_the_same(each, latest):
            if each.edition is not None and each.edition > highest:
                # So that a file ranked between the two, arriving late, is skipped as well.
                self._follow(history, each, each.fact, retracted=each.retracted, counted=False)
        elif (filled := _fill_blanks(each, latest)) and not _changes_figures(filled, latest.fact):
            each.reason = each.reason or MORE_HALF_HOURS
            self._follow(history, each, filled)
        elif any(_was_given_before(each, version) for version in history):
            self.superseded.append(each)
        elif _reuses_a_number(each, latest):
            each.refuse(self.problems, "id", _number_is_taken(each, latest))
        elif not (each.reason or self.import_reason or latest.retracted):
            each.refuse(self.problems, "reason", _needs_a_reason(each, latest))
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
        self.versions.append(version)


def _says_the_same(each: Incoming, version: Version) -> bool:
    if each.retracted or version.retracted:
        return each.retracted == version.retracted
    return (_fill_blanks(each, version) or each.fact).same_as(version.fact)


def _was_given_before(each: Incoming, version: Version) -> bool:
    reasons = (version.reason, version.reason or version.import_reason)
    if version.reason == MORE_HALF_HOURS:
        reasons = (MORE_HALF_HOURS, None)
    return each.reason in reasons and _says_the_same(each, version)


def _fill_blanks(each: Incoming, version: Version) -> HalfHours | None:
    """Part of a day joins the rest of it. A grid file, though, replaces the day whole."""
    new, old = each.fact, version.fact
    if each.retracted or version.retracted or each.edition is not None:
        return None
    if not (isinstance(new, HalfHours) and isinstance(old, HalfHours)):
        return None
    pairs = zip(new.kwh.split(","), old.kwh.split(","), strict=True)
    return new.model_copy(update={"kwh": ",".join(given or kept for given, kept in pairs)})


def _changes_figures(new: HalfHours, old: Fact) -> bool:
    return any(was for _, was, _ in changed_slots(new, old))


def _reuses_a_number(each: Incoming, latest: Version) -> bool:
    """Offices number each month's sheet from 1, so only a row's own reason may change this much."""
    new, old = each.fact, latest.fact
    if each.reason or each.retracted or latest.retracted or each.headers is None:
        return False
    if not (isinstance(new, Movement) and isinstance(old, Movement)):
        return False
    changed = (new.contract != old.contract) + (new.date != old.date) + (new.yen != old.yen)
    return changed > 1 or abs(new.date - old.date).days >= _ANOTHER_MONTH_DAYS


def _number_is_taken(each: Incoming, latest: Version) -> Text:
    fact, changes = each.fact, differences(latest.fact, each.fact)
    return Text(
        f"this looks like another {fact.topic} under a number already used ({changes.en}); give"
        " it a number of its own, or if it is a correction, a reason in the row itself",
        f"同じ番号の別の{fact.title}と思われます（{changes.ja}）。別の番号を付けてください。"
        "訂正であれば、その行に理由を入力してください",
    )


def _needs_a_reason(each: Incoming, latest: Version) -> Text:
    if each.retracted:
        return Text(
            "a retraction needs a reason; add one, or pass --reason",
            "取消には理由を入力してください",
        )
    changes = differences(latest.fact, _fill_blanks(each, latest) or each.fact)
    en, ja, where = changes.en, changes.ja, latest.source.place if latest.source else None
    if isinstance(each.fact, TariffPublished):  # With a reason alone, it would rebill the past.
        return Text(
            f"this differs from the tariff {f'at {where}' if where else 'on record'} ({en}); for new"
            ' prices, put their first bill month at the top, as applies_from = "2025-04"; to mend'
            " this version and rebill its months, give a reason",
            f"{where or '記録済み'}の料金表と異なります（{ja}）。料金改定なら先頭に"
            ' applies_from = "2025-04" のように適用開始の請求月を、過去の請求も直すなら理由を入力してください',
        )
    return Text(
        f"this differs from the {each.fact.topic} {f'at {where}' if where else 'on record'} ({en});"
        " to correct it, give a reason in the row or with --reason",
        f"{where or '記録済み'}の{each.fact.title}と異なります（{ja}）。訂正するには理由を入力してください",
    )


def _old_fact_warnings(superseded: list[Incoming]) -> Iterator[Text]:
    for each in superseded[:_OLD_FACTS_LISTED]:
        yield Text(
            f"{each.place}: skipped, as this {each.fact.topic} was recorded before and has since"
            " been superseded; a new reason in the row restores it",
            f"{each.place}: この{each.fact.title}は訂正前の内容と同じため読み飛ばしました。"
            "元に戻すには、行に新しい理由を入力してください",
        )
    if (more := len(superseded) - _OLD_FACTS_LISTED) > 0:
        yield Text(
            f"{more:,} more superseded facts were skipped", f"ほかに{more:,}件を読み飛ばしました"
        )
