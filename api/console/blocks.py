"""What most pages are made of. A page lists its blocks, and `report.html` draws them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from operator import attrgetter
from typing import Any, Literal, NamedTuple, TypeAlias

from api.console.sessions import Tone
from tariffs.text import Text

Kind: TypeAlias = Literal[
    "text",
    "code",
    "prose",
    "yen",
    "change",
    "number",
    "day",
    "month",
    "moment",
    "contract",
    "bill",
    "link",
]


class Link(NamedTuple):
    label: str
    href: str
    primary: bool = False


class Tag(NamedTuple):
    """A state, as a table's cell shows it."""

    label: str
    tone: Literal["", "good", "warn", "bad"] = ""


class Figure(NamedTuple):
    title: str
    value: int | Decimal | str
    unit: str = "件"
    note: str = ""


@dataclass
class Figures:
    figures: Sequence[Figure]


@dataclass
class Note:
    text: str
    details: Sequence[str | Text] = ()
    tone: Tone = ""
    links: Sequence[Link] = ()


def warned(warnings: Sequence[Text]) -> Note | None:
    return Note("ご確認ください", warnings, "warn") if warnings else None


@dataclass
class Pairs:
    """Those whose value is empty are left out."""

    title: str
    pairs: Mapping[str, object]


@dataclass
class Ask:
    """One input of a form."""

    name: str
    label: str
    value: object = ""
    _: KW_ONLY
    kind: Literal["text", "flag", "password", "hidden", "lines"] = "text"
    # Each value's label; or, under a heading, a group of labels that are their own values.
    choices: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    hint: str = ""
    optional: bool = False


def hidden(name: str, value: object) -> Ask:
    return Ask(name, "", value, kind="hidden")


@dataclass
class Form:
    """It is sent to its own page, and shown only to those who may press its buttons.

    `buttons` gives the label for each of the page's actions. Under "show", the form only opens
    the page again with what was typed.
    """

    buttons: Mapping[str, str]
    asks: Sequence[Ask] = ()
    title: str = ""
    text: str = ""
    folded: bool = False  # Seldom wanted, so only its title shows at first.
    to: str = ""  # Another page's path, if the action is that page's.


@dataclass
class Column:
    title: str
    read: str | Callable[[Any], object]  # An attribute of the row, or a function of it.
    kind: Kind = "text"

    def value(self, row: object) -> Any:
        return (attrgetter(self.read) if isinstance(self.read, str) else self.read)(row)

    @property
    def is_figure(self) -> bool:
        return self.kind in ("yen", "change", "number")


@dataclass
class Table:
    """It can be sorted by any column, comes a page at a time, and downloads whole as a sheet."""

    title: str
    rows: Sequence[Any]
    columns: Sequence[Column]
    _: KW_ONLY
    empty: str | None = "ありません"  # None leaves the table out when it has no rows.
    text: str = ""
    links: Sequence[Link] = ()
    counted: bool = True  # False where the number of rows means nothing.
    total: object = None  # A last row, of which the columns of figures are shown.
    form: Form | None = None  # Acts on the rows that are ticked, which it is sent as `chosen`.
    key: Callable[[Any], object] = str  # What is sent for a row. None if it cannot be ticked.
    ticked: bool = False


Block: TypeAlias = Figures | Note | Pairs | Form | Table


def present(blocks: Iterable[Block | None]) -> list[Block]:
    return [
        each
        for each in blocks
        if each and not (isinstance(each, Table) and not each.rows and each.empty is None)
    ]
