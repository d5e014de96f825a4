"""What a ledger refuses, and why. Each error says what to do, in English and in Japanese."""

from collections import Counter
from typing import NamedTuple

from tariffs.text import Text

MOST_PROBLEMS_LISTED = 200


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


class Problems:
    """Collects every problem of an import. Past the first few hundred, it only counts them."""

    def __init__(self) -> None:
        self.listed: list[Problem] = []
        self.unlisted: Counter[tuple[str, str | None]] = Counter()  # By file and field.

    def add(self, place: Place, field: str | None, text: Text) -> None:
        if len(self.listed) < MOST_PROBLEMS_LISTED:
            # One record of a grid file is many facts, which would all say the same.
            if (problem := Problem(place, field, text)) not in self.listed[-50:]:
                self.listed.append(problem)
        else:
            self.unlisted[place.file, field] += 1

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
        self.problems = sorted(problems.listed, key=lambda p: (p.place.file, p.place.row or 0))
        self.unlisted = problems.unlisted

    def __str__(self) -> str:
        more = [
            f"{file}: {count:,} more" + (f" in {field}" if field else "")
            for (file, field), count in self.unlisted.most_common(20)
        ]
        return "\n".join([*map(str, self.problems), *more, self.text.en])
