"""When a customer's details may go (個人情報保護法22条), and which must stay with the invoices."""

from collections.abc import Iterable
from datetime import date

from domain.dossier import Dossier
from domain.events import Event, of_type
from domain.market import Market
from domain.money import Refund
from domain.people import PersonalDetails
from kenshin.accounting.statement import no_bill_to_come
from kenshin.batching import batches
from kenshin.results.privacy import DueForErasure
from kenshin.store.dossiers import dossiers
from kenshin.store.log import shelf
from kenshin.store.store import Store
from projections.accounts import replay_account
from projections.catching_up import catch_up
from tariffs.text import Text

YEARS_KEPT = 7  # Of an invoice's copy: 消費税法施行令70条の13.


def names_kept_until(dossier: Dossier, market: Market, today: date) -> date | None:
    """None once the last invoice is old enough."""
    issued = [event.body.date for event in dossier.issued(market.position)]
    if not issued:
        return None
    last = max(issued)
    until = date(last.year + YEARS_KEPT + last.month // 12, last.month % 12 + 1, 1)
    return until if until > today else None


def obstacle(dossier: Dossier, market: Market, today: date) -> Text | None:
    """Why we still need to know who the customer is."""
    if not no_bill_to_come(dossier, market, today):
        return Text(
            "it has not ended, or its last bill is still to come",
            "契約が終了していないか、最後の請求がまだです",
        )
    bills = [event.body for event in dossier.issued(market.position)]
    account = replay_account(bills, dossier.money(market.position))
    if account.balance > 0:
        return Text(
            f"the customer owes {account.balance:,} yen", f"未収金が{account.balance:,}円あります"
        )
    if ours := account.credit + account.deposit:
        return Text(f"we owe the customer {ours:,} yen", f"お返しする金額が{ours:,}円あります")
    refunds = of_type(dossier.money(market.position), Refund)
    if days := [each.body.date for each in refunds if each.body.date > today]:
        return Text(
            f"its refund of {max(days)} is still to be sent",
            f"{max(days)} の返金が、まだ振り込まれていません",
        )
    if catch_up(dossier, market, today).bills:
        return Text(
            "a correction or a charge waits for the next run",
            "次の請求処理を待っている訂正や料金があります",
        )
    return None


def erasable(events: Iterable[Event[object]], *, names_too: bool) -> list[Event[PersonalDetails]]:
    held = (each for each in of_type(events, PersonalDetails) if each.body.fields)
    return [each for each in held if names_too or not each.body.is_invoiced]


def due_for_erasure(store: Store, today: date) -> list[DueForErasure]:
    due = []
    with store.read() as log:
        market = store.market(log)
        sql = "SELECT contract, end_date FROM contracts WHERE end_date <= ? ORDER BY contract"
        ended = {
            contract: date.fromisoformat(day) for contract, day in log.tx.query(sql, str(today))
        }
        for batch in batches(ended, 250):
            people = log.read([shelf(contract, "person") for contract in batch])
            known = sorted({event.contract for event in erasable(people, names_too=True)})
            for dossier in dossiers(log, known):
                until = names_kept_until(dossier, market, today)
                if erasable(dossier.events, names_too=not until) and not obstacle(
                    dossier, market, today
                ):
                    due.append(
                        DueForErasure(
                            contract=dossier.contract,
                            end_date=ended[dossier.contract],
                            extent="contact" if until else "everything",
                            names_kept_until=until,
                        )
                    )
    return due
