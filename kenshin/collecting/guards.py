"""What the ledger already knows against a debit, a card charge, a refund or a notice.

Each asks here before it goes out. An objection keeps a contract out; a warning lets it through.
"""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from domain.arrears import pause_on
from domain.bills import Bill
from domain.events import Event
from domain.market import Market
from kenshin.collecting import transfers
from kenshin.collecting.debtors import Debtor
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, shelf
from kenshin.store.open_requests import (
    WAITING_CORRECTION,
    OpenDebit,
    in_doubt,
    leaves_owed,
    open_debits,
)
from kenshin.store.readmodels.markers import marker
from kenshin.store.readmodels.progress import holds
from kenshin.store.resuming import resumable
from projections.catching_up import Outcome, catch_up, resume, waiting_revisions
from projections.demands import Demand, demand_of, latest_invoice
from projections.direct_debits import OUT_OF_LINE_TIMES, usual_bill
from tariffs import rating
from tariffs.text import Text

CORRECTION_WAITING = Text(
    "a correction is on record that no run has issued yet: run first",
    "未発行の訂正があります。先に請求処理を実行してください",
)


class Guards:
    def __init__(self, log: Log, market: Market, day: date) -> None:
        self._log, self._market, self._day = log, market, day
        self._holds = holds(log.tx)
        # The first run under a new calculation may revise anybody's bills.
        self._all_pending = marker(log.tx, "calculation") < rating.CALCULATION_VERSION

    def against_collecting(self, debtor: Debtor) -> Text | None:
        """Why nothing may be asked of a contract on the day."""
        if pause := pause_on(debtor.details, self._day):
            until = Text(f" until {pause.until}", f"{pause.until}まで") if pause.until else None
            en, ja = until or ("", "")
            return Text(
                f"collection is paused from {pause.date}{en}",
                f"{pause.date}から{ja}回収を停止しています",
            )
        return self.against_the_balance(debtor)

    def against_the_balance(self, debtor: Debtor) -> Text | None:
        """Why what the account shows, debt or credit, may not be what is truly owed."""
        hold = self._holds.get(debtor.id)
        if debtor.pending or hold or self._all_pending:
            outcome = self._next_run(debtor)
            if any(_corrects(bill, debtor.account.balance) for bill in outcome.bills):
                return CORRECTION_WAITING
            hold = outcome.bookmark.hold  # A new fact may have brought one, or lifted it.
        if not hold:
            return None
        unpaid = [debt.bill for debt in debtor.account.unpaid if debt.bill]
        for bill in debtor.bills if debtor.account.credit else unpaid:
            if bill.supply and bill.supply.period.end_date > hold.from_date:
                return Text(
                    f"its bill for {bill.month} stands under a hold: {hold.reason.en}",
                    f"{bill.month} の請求が保留の対象です（{hold.reason.ja}）",
                )
        return None

    def _next_run(self, debtor: Debtor) -> Outcome:
        """From its bookmark where a run would go on from there, as after a mere new reading."""
        log, market, day = self._log, self._market, self._day
        resuming = {} if self._all_pending else resumable(log.tx, [debtor.id], day)
        if resumption := resuming.get(debtor.id):
            recent = next(dossiers(log, [debtor.id], market.position, resuming))
            mark, with_account = resumption.bookmark, resumption.with_account
            if resumed := resume(recent, market, day, mark, with_account=with_account):
                return resumed
        return catch_up(debtor.whole, market, day)

    def unassigned_transfer(self, debtor: Debtor) -> Text | None:
        """If money that is probably this customer's has come in, and waits for a clerk."""
        if not (transfer := self._likely_transfers.get(debtor.id)):
            return None
        return Text(
            f"transfer {transfer} is probably this customer's: assign or dismiss it first",
            f"振込 {transfer} がこのお客さまの入金と思われます。先に割り当てるか除外してください",
        )

    def about_the_sum(self, debtor: Debtor, yen: int) -> Iterator[Text]:
        """Warnings on moving these yen, in either direction."""
        usual = usual_bill(debtor.bills)
        if usual and yen > OUT_OF_LINE_TIMES * usual:
            yield Text(
                f"{yen:,} yen is over {OUT_OF_LINE_TIMES} times its usual bill of {usual:,} yen",
                f"{yen:,}円は通常の請求額（{usual:,}円）の{OUT_OF_LINE_TIMES}倍を超えています",
            )

    def latest_invoice(self, debtor: Debtor) -> Demand | None:
        """What the customer was last told to pay, and when."""
        if not (bill := latest_invoice(debtor.dossier, self._market.position)):
            return None
        then = open_debits(self._log.tx, [debtor.id], bill.rated_at) if debtor.debits else []
        # With no bill or money since, the account is as the invoice had it.
        news = (e.position > bill.rated_at for e in debtor.dossier.events if e.shelf == "money")
        same = bill is debtor.bills[-1] and not any(news)
        return demand_of(
            debtor.dossier,
            self._office,
            bill,
            requested=sum(each.yen for each in then),
            account=debtor.account if same else None,
        )

    @cached_property
    def _office(self) -> list[Event[object]]:
        return self._log.read([shelf("", "office")])

    @cached_property
    def _likely_transfers(self) -> dict[str, str]:
        return transfers.likely_payers(self._log)


def beyond_the_invoice(told: Demand | None, yen: int) -> Text | None:
    if not told:
        return Text(
            f"no invoice has told the customer of these {yen:,} yen",
            f"{yen:,}円をご案内した請求書がありません",
        )
    if yen <= told.yen:
        return None
    return Text(
        f"{yen:,} yen is more than the {told.yen:,} that its latest invoice asked for",
        f"{yen:,}円は最新の請求書でご案内した{told.yen:,}円を超えています",
    )


def against_open_debits(debtor: Debtor, *, recalculate: bool) -> Iterator[Text]:
    """What has come to be known since a request was made, and is not in the balance yet."""
    if not (debits := debtor.open_debits):
        return
    day, yen = max(each.date for each in debits), sum(each.yen for each in debits)
    revisions = waiting_revisions(debtor.whole, debtor.market, day) if recalculate else []
    owed = max(debtor.expected.balance + sum(bill.change for bill in revisions), 0)
    if any(pause_on(debtor.details, each.date) for each in debits):
        why = Text("its collection is paused", "回収を停止しています")
    elif owed < min(yen, debtor.account.balance):
        cause = WAITING_CORRECTION if revisions else Text("a store's 速報", "コンビニの速報")
        why = leaves_owed(cause, owed)
    else:
        return
    yield in_doubt([OpenDebit(e.contract, e.request, e.date, e.yen) for e in debits], why)


def _corrects(bill: Bill, balance: int) -> bool:
    """A revision does, unless it only reissues. So do last charges that go against the balance."""
    if bill.revision == 1:
        return bill.month is None and bill.change * balance < 0
    return bool(bill.change or not bill.reissued)
