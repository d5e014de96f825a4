"""Draws up a direct-debit request: who is asked for what, and who is left out."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from domain.bank import BankAccount, CollectionAccount, Debit, DebitRequest
from domain.dossier import Dossier
from domain.due_dates import next_bank_day
from domain.events import Event, current, of_type
from domain.market import Market
from domain.people import with_details
from kenshin.batching import batches
from kenshin.collecting.debits import Asked, asked
from kenshin.errors import ConflictError, KenshinError
from kenshin.results.bank import LeftOut
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, shelf
from projections.accounts import replay_account
from projections.direct_debits import collectable
from tariffs.text import Text

# The widths of the file's fields.
MOST_DEBITS, MOST_YEN, MOST_TOTAL = 10**6 - 1, 10**10 - 1, 10**12 - 1
SAME, FIRST, CHANGED = 0, 1, 2  # 新規コード

NO_ACCOUNT = Text(
    "no bank account on record for that day: import its bank_account",
    "振替口座が登録されていません",
)
NO_METHOD = Text(
    "has a bank account, but no payment_method: set it to direct_debit",
    "振替口座はありますが、支払方法が口座振替になっていません",
)
SMALL_BILL = Text("a small bill, to be collected with the next", "少額のため次回の請求と合算します")
BILLED_LATER = Text("billed after the day of the debit", "引落日より後の請求です")
TOO_LARGE = Text("more than the file's ten digits hold", "引落金額の10桁を超えます")
FILE_FULL = Text("the file is full: export another", "ファイルの上限です。もう一度作成してください")


def draw_up(log: Log, market: Market, day: date) -> tuple[DebitRequest | None, list[LeftOut]]:
    if (bank_day := next_bank_day(day)) != day:
        raise KenshinError(
            Text(
                f"The banks are shut on {day}; the next bank day is {bank_day}.",
                f"{day} は銀行の休業日です。次の営業日は {bank_day} です。",
            )
        )
    ours = _collection_account(log)
    debits: list[Debit] = []
    left_out, total = [], 0
    for dossier, history in _in_debt(log):
        for found in _claims(log, dossier, history, market, day):
            if isinstance(found, LeftOut):
                left_out.append(found)
            elif len(debits) == MOST_DEBITS or total + found.yen > MOST_TOTAL:
                left_out.append(LeftOut(contract=found.contract, yen=found.yen, reason=FILE_FULL))
            else:
                debits.append(found)
                total += found.yen
    if not debits:
        return None, left_out
    number = 1 + (log.tx.value("SELECT max(request) FROM debits") or 0)
    request = DebitRequest(request=number, date=day, collection_account=ours, debits=tuple(debits))
    return request, left_out


def _collection_account(log: Log) -> int:
    office = current(log.read([shelf("", "office")]), log.position)
    for event in of_type(office, CollectionAccount):
        return event.position
    raise ConflictError(
        Text(
            "No collection account is on record. Import a collection_account first;"
            " `kenshin template collection_account` writes a sheet to fill in.",
            "収納口座が登録されていません。先に収納口座（委託者コードと入金先の口座）を取り込んでください。",
        )
    )


def _in_debt(log: Log) -> Iterator[tuple[Dossier, list[Asked]]]:
    """Each contract that owes anything, with the debits that stand against it."""
    sql = "SELECT contract FROM account_items GROUP BY contract HAVING sum(owed) > 0 ORDER BY 1"
    for contracts in batches((row[0] for row in log.tx.query(sql)), 200):
        history = defaultdict(list)
        for each in asked(log, "contract IN ?", contracts):
            if each.status != "cancelled":
                history[each.contract].append(each)
        for dossier in dossiers(log, contracts):
            yield dossier, history[dossier.contract]


def _claims(
    log: Log, dossier: Dossier, history: list[Asked], market: Market, day: date
) -> Iterator[Debit | LeftOut]:
    if not (contract := dossier.as_of(market)):
        return
    personal = with_details(event for event in dossier.events if event.shelf == "person")
    account = _account_on(day, of_type(current(personal, log.position), BankAccount))
    method, _ = contract.term("payment_method", day)
    if method != "direct_debit" and (method or not account):
        return
    unpaid = replay_account(
        [event.body for event in dossier.issued(log.position)],
        dossier.money(log.position),
        ended=contract.ending.date if contract.ending else None,
    ).unpaid
    billed = [debt for debt in unpaid if debt.date <= day]
    due = [debt for debt in billed if debt.due_date]
    still_open = [each for each in history if each.status == "open"]
    claim = collectable(
        due,
        open_yen=sum(each.yen for each in still_open),
        open_bills={number for each in still_open for number in each.bills},
        asked_bills={number for each in history for number in each.bills},
    )
    owed, billed_yen, due_yen = (sum(d.unpaid for d in debts) for debts in (unpaid, billed, due))
    numbers = ", ".join(str(each.request) for each in still_open)
    requested = Text(
        f"already in open request {numbers}", f"結果待ちの依頼 {numbers} に含まれています"
    )
    left = [
        (due_yen - claim.yen, requested),
        (billed_yen - due_yen, SMALL_BILL),
        (owed - billed_yen, BILLED_LATER),
    ]
    if not (account and method):
        left.append((claim.yen, NO_METHOD if account else NO_ACCOUNT))
    elif claim.yen > MOST_YEN:
        left.append((claim.yen, TOO_LARGE))
    elif claim.yen:
        new_code = _new_code(account.body, history, of_type(personal, BankAccount))
        yield Debit(contract.id, *claim, account.position, new_code)
    yield from (LeftOut(contract=contract.id, yen=yen, reason=why) for yen, why in left if yen)


def _account_on(day: date, accounts: list[Event[BankAccount]]) -> Event[BankAccount] | None:
    """`accounts` are in the order of their dates."""
    started = [event for event in accounts if (event.body.date or day) <= day]
    return started[-1] if started and not started[-1].body.erased else None


def _new_code(account: BankAccount, history: list[Asked], ever: list[Event[BankAccount]]) -> int:
    if not history:
        return FIRST
    last = next(event.body for event in ever if event.position == history[-1].account)
    same = (last.account, last.account_type) == (account.account, account.account_type)
    return SAME if same else CHANGED
