"""What readers hand to an import: rows under the facts' own field names, and how they read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kenshin.errors import Place, Problems, TakenFor
from kenshin.formats.office import Office
from tariffs.text import Text


class Entry(NamedTuple):
    """One fact as given, not yet checked."""

    place: Place
    # `type` and the fact's fields, with `reason` and `retracted` if given. `supply_point` may
    # stand for `contract`.
    values: dict[str, Any]
    headers: Mapping[str, str] | None = None  # From a sheet: each field's column, for errors.
    edition: int | None = None  # From a grid file: a lower one never replaces a higher.


@dataclass
class Understanding:
    """How a file, or one sheet of it, was read."""

    file: str
    format: Text
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # Header to field.
    ignored_columns: list[str] = field(default_factory=list)
    facts: dict[str, int] = field(default_factory=dict)  # How many of each type.
    skipped_rows: list[int] = field(default_factory=list)  # Totals and notes: the first 100.


@dataclass
class Findings:
    """All that reading an import's files turned up, beside their entries."""

    problems: Problems = field(default_factory=Problems)
    warnings: list[Text] = field(default_factory=list)
    files: list[Understanding] = field(default_factory=list)
    refused_contracts: set[str] = field(default_factory=set)  # Their start had a problem.
    office: Office = field(default_factory=Office)
    # Where each id was derived, for rows of money that had none. By type and id.
    unnumbered: dict[tuple[str, str], Place] = field(default_factory=dict)
    unread: list[Understanding] = field(default_factory=list)  # Tables refused by their headers.

    def __post_init__(self) -> None:
        self.problems.taken_for = self._taken_for

    def _taken_for(self) -> list[TakenFor]:
        files = (*self.files, *self.unread)
        return [TakenFor(each.file, each.format, tuple(each.ignored_columns)) for each in files]
