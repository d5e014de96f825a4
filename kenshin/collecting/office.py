"""What any file for the bank needs: a bank day, and the retailer's own account."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from domain.bank import BankAccount, CollectionAccount
from domain.due_dates import next_bank_day
from domain.events import current, of_type
from domain.ways_to_pay import CardToken
from kenshin.batching import batches
from kenshin.errors import ConflictError, KenshinError
from kenshin.store.log import Log, shelf
from tariffs.text import Text

Held = TypeVar("Held", BankAccount, CardToken)


def refuse_bank_holiday(day: date) -> None:
    if (bank_day := next_bank_day(day)) != day:
        raise KenshinError(
            Text(
                f"The banks are shut on {day}; the next bank day is {bank_day}.",
                f"{day} は銀行の休業日です。次の営業日は {bank_day} です。",
            )
        )


def collection_account(log: Log) -> int:
    """The position of the one in force."""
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


def collection_account_at(log: Log, position: int | None) -> CollectionAccount:
    assert position, "only a request for cards has none"
    return of_type(log.at([position]), CollectionAccount)[0].body


def held_at(log: Log, kind: type[Held], positions: Iterable[int]) -> dict[int, Held]:
    """Customers' accounts or cards as a request saw them, by their positions."""
    return {
        event.position: event.body
        for batch in batches(positions, 10_000)
        for event in of_type(log.at_with_details(batch), kind)
    }


def to_send(log: Log, kind: type[Held], positions: Iterable[int], request: int) -> dict[int, Held]:
    """The same, for a file, which cannot do without any."""
    found = held_at(log, kind, positions)
    if any(each.erased for each in found.values()):
        raise ConflictError(
            Text(
                f"The file of request {request} cannot be written: an account in it was erased.",
                f"依頼 {request} には消去済みの口座があるため、ファイルを作成できません。",
            )
        )
    return found
