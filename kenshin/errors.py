"""What a ledger refuses, and why. Each error says what to do, in English and in Japanese."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tariffs.text import Text

MOST_PROBLEMS_LISTED = 200
MOST_ALIKE_SHOWN = 3
_PARTICULARS = re.compile(r"'[^']*'|\S*[0-9]\S*")  # What two problems of one kind differ in.


class KenshinError(Exception):
    """An expected failure: nothing is half recorded, and the message is for the user."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class NotFoundError(KenshinError):
    """No such ledger, contract, bill or position."""


class ConflictError(KenshinError):
    """The ledger is not in the state that the request needs."""


class StoreError(KenshinError):
    """The database cannot be reached, read or written."""


class Place(NamedTuple):
    file: str  # With its sheet or zip member, as "june.xlsx[検針]".
    row: int | None = None  # As an editor counts: from 1, the header included.

    def __str__(self) -> str:
        return self.file if self.row is None else f"{self.file}:{self.row}"


class Problem(NamedTuple):
    place: Place
    field: str | None
    text: Text

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.place, self.field, self.text) if part)


@dataclass
class Repeated:
    """Problems of one kind in one column of a file: the first few, and how many there are."""

    first: list[Problem]
    count: int = 0
    last_row: int | None = None

    @property
    def rest(self) -> Text | None:
        """What to say after the first few, if there are more."""
        if not (more := self.count - len(self.first)):
            return None
        (file, _), field, _ = self.first[0]
        where = f"{file}: {field}" if field else file
        row = self.last_row
        return Text(
            f"{where}: {more:,} more like this" + (f", down to row {row}" if row else ""),
            f"{where}: 同様のエラーがほかに{more:,}件" + (f"（{row}行目まで）" if row else ""),
        )


class TakenFor(NamedTuple):
    """How a file, or a sheet of it, was understood."""

    file: str
    format: Text
    unknown_headers: tuple[str, ...]  # They gave no field. `Ledger.headers.map` can name them.


class Problems:
    """Collects every problem of an import. Past the first few hundred, it only counts them."""

    def __init__(self) -> None:
        self.listed: list[Problem] = []
        self.unlisted: Counter[tuple[str, str | None]] = Counter()  # By file and field.
        self.groups: dict[tuple[str, str | None, str], Repeated] = {}
        self.taken_for: Callable[[], list[TakenFor]] = list

    def add(self, place: Place, field: str | None, text: Text) -> None:
        problem = Problem(place, field, text)
        if len(self.listed) >= MOST_PROBLEMS_LISTED:
            self.unlisted[place.file, field] += 1
        elif problem in self.listed[-50:]:
            return  # One record of a grid file is many facts, which would all say the same.
        else:
            self.listed.append(problem)
        kind = place.file, field, _PARTICULARS.sub("", text.en[:300])
        if kind in self.groups or len(self.groups) < MOST_PROBLEMS_LISTED:
            group = self.groups.setdefault(kind, Repeated([]))
            group.count += 1
            group.last_row = max(group.last_row or 0, place.row or 0) or None
            if len(group.first) < MOST_ALIKE_SHOWN:
                group.first.append(problem)

    def __len__(self) -> int:
        return len(self.listed) + self.unlisted.total()

    def refuse_if_any(self) -> None:
        if self.listed:
            raise InputError(self)


class InputError(KenshinError):
    """Bad input. Nothing was recorded."""

    def __init__(self, problems: Problems) -> None:
        count = len(problems)
        super().__init__(
            Text(
                f"Nothing was recorded: {count:,} {'error' if count == 1 else 'errors'} to fix.",
                f"{count:,}件のエラーがあるため、何も記録していません。",
            )
        )
        self.problems = sorted(problems.listed, key=_in_order)
        self.unlisted = problems.unlisted
        self.groups = sorted(problems.groups.values(), key=lambda group: _in_order(group.first[0]))
        self._ungrouped = count - sum(group.count for group in self.groups)
        refused = {group.first[0].place.file for group in self.groups}
        self.files = [
            each for each in problems.taken_for() if not refused.isdisjoint(_names_of(each.file))
        ]

    def __str__(self) -> str:
        return "\n".join(line.en for line in self.lines())

    def lines(self) -> Iterator[Text]:
        """The whole refusal, for a terminal."""
        for group in self.groups:
            for problem in group.first:
                where = ": ".join(str(part) for part in (problem.place, problem.field) if part)
                yield problem.text.about(where)
            if group.rest:
                yield group.rest
        if more := self._ungrouped:
            yield Text(
                f"{more:,} more errors are not shown.", f"ほかに{more:,}件のエラーがあります。"
            )
        for file, taken_for, unknown in self.files:
            headers = ", ".join(unknown)
            yield Text(
                f"{file} was taken for {taken_for.en}"
                + (f"; its columns {headers} were not read." if unknown else "."),
                f"{file} は「{taken_for.ja}」として読みました。"
                + (f"読まなかった列: {headers}" if unknown else ""),
            )
        yield self.text


def _in_order(problem: Problem) -> tuple[str, int]:
    return problem.place.file, problem.place.row or 0


def _names_of(file: str) -> tuple[str, str]:
    """A sheet's own, and its workbook's."""
    return file, file.rpartition("[")[0]
