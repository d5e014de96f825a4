"""A customer master (顧客台帳): beside each contract, its way to pay and perhaps its end."""

from collections.abc import Sequence
from typing import Any

from domain.catalogue import FACT_TYPES
from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.facts.fields import fields_of
from kenshin.formats.facts.headers import Column, filled_by, match
from kenshin.formats.facts.row_reader import RowReader
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import UnreadableError

_COMPANIONS = {
    "contract_started": (
        "bank_account",
        "contract_terminated",
        "card_token",
        "virtual_account",
        "billed_together",
    )
}
_OFTEN_PREFILLED = {"type", "account_type", "holder"}  # Alone, these do not make an account.


class Companion:
    """A second fact of a row's contract, from the columns that the first leaves."""

    def __init__(self, table: Table, topic: str, columns: list[Column]) -> None:
        self._reader = RowReader(table, topic, columns)
        self.read = {column.position: column.field.name for column in columns}

    def entry(self, place: Place, cells: Sequence[str], first: dict[str, Any]) -> Entry | None:
        try:
            values = self._reader.values(cells)
        except UnreadableError as error:
            self._reader.refuse(error, place.row or 0, cells)
            return None
        if values.keys() <= _OFTEN_PREFILLED:
            return None
        shared = {
            name: first[name] for name in ("contract", "reason", "retracted") if name in first
        }
        return Entry(place, values | shared, self._reader.headers)


def companions_of(table: Table, topic: str, taken: Sequence[Column]) -> list[Companion]:
    used = {column.position for column in taken}
    left = ["" if position in used else header for position, header in enumerate(table.headers)]
    companions = []
    for other in _COMPANIONS.get(topic, ()):
        columns = [c for c in match(left, other) if not c.loose and "contract" not in c.field.fills]
        required = [f for f in fields_of(other).values() if f.required and f.name != "contract"]
        lacking = [field for field in required if field.name not in filled_by(columns)]
        if not lacking:
            companions.append(Companion(table, other, columns))
            for column in columns:
                left[column.position] = ""
        elif len(lacking) < len(required):
            en = " and ".join(f"{field.name} ({field.title})" for field in lacking)
            ja = "".join(f"「{field.title}」" for field in lacking)
            table.source.warn(
                f"recorded no {other}: the sheet has some of its columns, but lacks {en}",
                f"{ja}の列がないため、{FACT_TYPES[other].title}は記録していません",
            )
    return companions
