"""Money received: each transfer is recorded once, and paid in when its contract is certain."""

from collections import Counter
from collections.abc import Iterator

from domain.bank import Transfer, transfer_payments
from domain.people import erased_fields
from kenshin.batching import batches
from kenshin.collecting import identity, transfers
from kenshin.collecting.matching import Payers
from kenshin.collecting.posting import Append, next_version
from kenshin.collecting.shares import Sharing
from kenshin.collecting.transfers import tracked
from kenshin.formats.entries import Findings
from kenshin.recording.incoming import Incoming
from kenshin.store.log import Log
from tariffs.text import Text

FILLED_IN = "別のファイルによる補完"
CANCELLED = "銀行による取消"


class Receipts:
    def __init__(self, log: Log, findings: Findings, append: Append) -> None:
        self._log, self._findings, self._append = log, findings, append
        self._news: dict[str, Incoming] = {}  # By transfer: the line that told something new of it.

    def record(self, incoming: list[Incoming]) -> int:
        recorded = sum(self._take(lines) for lines in _files(incoming))
        if recorded:
            self._cancel()
            self._pay_in()
        return recorded

    def _take(self, incoming: list[Incoming]) -> int:
        lines = [_line(each) for each in incoming]
        days = sorted({str(line.booking_date) for line in lines})
        known = [each.fact for each in tracked(self._log, "date IN ?", days)]
        counts = Counter(each.booking_date for each in known)
        versions = []
        reason: str | None
        for source, line, found in zip(incoming, lines, identity.pair(lines, known), strict=True):
            if old := found.same:
                blank = [name for name in identity.DETAILS if getattr(old, name) is None]
                line_has = {n: value for n in blank if (value := getattr(line, n)) is not None}
                if not line_has or self._is_erased(old):
                    continue
                fact, reason = old.model_copy(update=line_has), FILLED_IN
            else:
                counts[day := line.booking_date] += 1
                placed = {
                    "transfer": f"{day:%Y%m%d}-{counts[day]:04}",
                    "may_repeat": found.doubtful and found.doubtful.transfer,
                    "opens_file": False,
                }
                fact, reason = line.model_copy(update=placed), source.reason
            self._news[fact.transfer] = source
            versions.append(next_version(self._log, fact, source, reason))
        self._append(versions)
        return len(versions)

    def _is_erased(self, transfer: Transfer) -> bool:
        """Then an old file must not bring its payer back."""
        at = self._log.tx.value("SELECT position FROM transfers WHERE id = ?", transfer.transfer)
        return bool(erased_fields(self._log.at([at, at + 1])))

    def _cancel(self) -> None:
        """Older cancellations too: a transfer's file may come after its cancellation's."""
        for waiting in tracked(self._log, f"yen < 0 AND {transfers.UNDECIDED}"):
            fact = waiting.fact
            first = min(
                fact.value_date or fact.booking_date, fact.booking_date - identity.DAYS_TO_CANCEL
            )
            nearby = tracked(self._log, "date >= ? AND yen IN ?", str(first), [fact.yen, -fact.yen])
            target = not fact.may_repeat and identity.cancelled_by(
                fact,
                [each.fact for each in nearby if not each.fact.cancellation],
                [each.fact for each in nearby if each.fact.cancels and not each.dismissal],
            )
            if not target:
                continue
            if source := self._news.get(waiting.id) or self._news.get(target.transfer):
                placed = fact.model_copy(update={"cancels": target.transfer})
                paid = transfers.payments_of(self._log, target.transfer)
                undone = [
                    next_version(self._log, each, source, CANCELLED, retracted=True)
                    for each in paid
                ]
                self._append([next_version(self._log, placed, source, CANCELLED), *undone])

    def _pay_in(self) -> None:
        log = self._log
        news = [
            each for ids in batches(self._news, 10_000) for each in tracked(log, "id IN ?", ids)
        ]
        runs = transfers.debit_runs(log, news)
        waiting = [each.fact for each in news if each.status == "waiting" and each.id not in runs]
        payers = Payers(log, waiting)
        certain = [
            (fact, contract)
            for fact in waiting
            if not (fact.cancellation or fact.may_repeat)
            and (contract := payers.match(fact).contract)
        ]
        sharing = Sharing(log)
        self._append(
            [
                next_version(log, payment, self._news[fact.transfer])
                for fact, contract in certain
                for payment in transfer_payments(fact, sharing.spread(contract, fact.yen))
            ]
        )
        if left := len(waiting) - len(certain):
            proposals = (e for key, e in transfers.waiting(log).items() if key in self._news)
            self._findings.warnings.append(_left(left, sum(bool(e.proposed) for e in proposals)))


def _left(count: int, proposed: int) -> Text:
    en = f", {proposed:,} of them with a proposed match to confirm" if proposed else ""
    ja = f"（うち{proposed:,}件は候補をまとめて確定できます）" if proposed else ""
    return Text(
        f"transfers that match no contract for certain: {count:,}; they wait in"
        f" `kenshin transfers`{en}",
        f"契約を特定できない振込が{count:,}件あります{ja}。振込の一覧で割り当ててください",
    )


def _line(each: Incoming) -> Transfer:
    assert isinstance(each.fact, Transfer)
    return each.fact


def _files(incoming: list[Incoming]) -> Iterator[list[Incoming]]:
    """Two files of one import may have the same name, so each marks its first line."""
    lines: list[Incoming] = []
    for each in incoming:
        if lines and (_line(each).opens_file or each.place.file != lines[0].place.file):
            yield lines
            lines = []
        lines.append(each)
    yield lines
