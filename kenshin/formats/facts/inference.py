"""Tells from its headers and titles which type of fact a table holds, if no column says."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from domain.catalogue import FACT_TYPES
from domain.money import Slip
from domain.terms import CONTACT
from kenshin.formats.facts.fields import Field, fields_of
from kenshin.formats.facts.headers import Column, filled_by, match, name_and_unit, topics_with
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets.header import meaning_of
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown

# The types that people keep in sheets, one a row. The rest have files of their own.
IN_ROWS = [
    topic
    for topic, kind in FACT_TYPES.items()
    if topic not in ("half_hours", "tariff") and kind.shelf not in ("bank", "run", "bill")
]
# Their columns as a whole tell these. Any other type needs a title that names it, or a header
# that is its alone, so that no new type can take over sheets that were read before it.
TOLD_BY_SHAPE = frozenset(
    """contract_started capacity_changed plan_changed terms_changed supply_suspended supply_resumed
    contract_terminated levy_reduction reading usage_agreed outage spot_average fuel_prices
    fuel_unit_price levy subsidy capacity_price capacity_reconciliation payment refund deposit
    assignment other_charge fraud issuer account_named tax_category_named collection_account
    bank_account""".split()  # noqa: SIM905
)
WEAK = 2  # So few required columns also fit a table of another type that lacks some of its own.
_UNIT_PRICES = ("yen_per_kwh", "yen_per_kw")
_SOME_PRICE = re.compile("(?<!電気)(?<!料金)(?<=[^ (])(?:単価|料金|価格)|price")
_NOT_PAID = re.compile("請求|売上|未収|未納|滞納|残高|予定|督促|invoice|unpaid|balance")


class Fit(NamedTuple):
    topic: str
    columns: list[Column]
    positions: frozenset[int]
    required_positions: frozenset[int]
    found: int  # How many of its required fields the table gives.
    lacking: list[Field]

    @property
    def has_a_header_of_its_own(self) -> bool:
        return any(
            topics_with(name_and_unit(column.header)[0]) == {self.topic}
            for column in self.columns
            if column.position in self.required_positions or not (self.found or self.lacking)
        )

    @property
    def only_says_how_to_reach(self) -> bool:
        """A telephone number beside a new capacity is for reference, not a change of terms."""
        others = [c.field.name for c in self.columns if c.position not in self.required_positions]
        return bool(others) and set(others) <= set(CONTACT)

    @property
    def unit_price(self) -> Column | None:
        """Its column of prices, if the header does not say of what."""
        prices = (column for column in self.columns if column.field.name in _UNIT_PRICES)
        return next((c for c in prices if c.loose or meaning_of(c.header).isascii()), None)


class Verdict(NamedTuple):
    topic: str
    assumed: bool = False  # Other types have the same columns, and nothing said which.


def derives_its_id(topic: str) -> bool:
    return issubclass(FACT_TYPES[topic], Slip)


def fit_of(headers: Sequence[str], topic: str, titles: Titles) -> Fit:
    columns = match(headers, topic)
    given = filled_by(columns)
    required = {name: field for name, field in fields_of(topic).items() if field.required}
    spared = {"id"} if derives_its_id(topic) else {"area"} if len(titles.areas()) == 1 else set()
    return Fit(
        topic,
        columns,
        frozenset(column.position for column in columns),
        frozenset(c.position for c in columns if not required.keys().isdisjoint(c.field.fills)),
        len(given & required.keys()),
        [field for name, field in required.items() if name not in given | spared],
    )


def heads_a_table_alone(headers: Sequence[str]) -> bool:
    """One known header is a table only if it is the whole row, and all that some type needs."""
    filled = [header for header in headers if header]
    topics = topics_with(name_and_unit(filled[0])[0]) if len(filled) == 1 else ()
    return len(topics) == 1 and not fit_of(filled, min(topics), Titles()).lacking


def topic_of(headers: Sequence[str], titles: Titles) -> Verdict:
    """Raises UnreadableError unless the evidence agrees on one."""
    titled = titles.topics()
    named = titled or titles.topics_of_file()
    fits = [fit_of(headers, topic, titles) for topic in IN_ROWS]
    fits = [
        fit
        for fit in fits
        if fit.topic in TOLD_BY_SHAPE or fit.topic in named or fit.has_a_header_of_its_own
    ]
    nearest = max(fits, key=lambda fit: (fit.found, -len(fit.lacking), len(fit.positions)))
    whole = [fit for fit in fits if not fit.lacking and fit.positions and not fit.unit_price]
    prices = [fit for fit in fits if fit.unit_price and fit.found == nearest.found]
    if prices and all(len(fit.positions) <= len(prices[0].positions) for fit in whole):
        return _index(prices, fits, headers, titles, named)
    if not whole:
        raise _lacks(nearest, headers)
    most = max(fit.found for fit in whole)
    best = [fit for fit in whole if fit.found == most]
    widest = [fit for fit in best if not any(fit.positions < other.positions for other in best)]
    if most <= WEAK:
        used = frozenset[int]().union(*(fit.positions for fit in widest))
        for rival in fits:
            likely = rival.topic in TOLD_BY_SHAPE or rival.topic in named
            if likely and rival.lacking and rival.found >= most and rival.required_positions - used:
                raise _lacks(nearest if nearest.lacking else rival, headers)
    best = [fit for fit in best if fit.topic in named and fit.topic == "payment"] or widest
    best = [fit for fit in best if fit.topic in named] or best
    best = [fit for fit in best if not fit.only_says_how_to_reach] or best
    topics = [fit.topic for fit in best]
    if "payment" in topics:
        return _payment(best[topics.index("payment")], topics, fits, titles, named)
    master = next(fit for fit in fits if fit.topic == "contract_started")
    if topics == ["bank_account"] and not master.lacking:
        return Verdict(master.topic)  # A customer master, which gives both.
    if topics == ["bank_account"] and {"start_date", "capacity"} <= filled_by(master.columns):
        raise _lacks(master, headers)
    if len(topics) > 1:
        raise _ambiguous(topics)
    return Verdict(topics[0])


def _index(
    likely: list[Fit], fits: list[Fit], headers: Sequence[str], titles: Titles, named: set[str]
) -> Verdict:
    """A column headed 単価 could be any price, and the wrong one would go on every bill."""
    indices = [
        fit for fit in fits if fit.topic in named and FACT_TYPES[fit.topic].shelf == "market"
    ]
    if len(indices) == 1:
        if indices[0].lacking:
            raise _lacks(indices[0], headers)
        return Verdict(indices[0].topic)
    whole = [fit for fit in likely if not fit.lacking]
    if not whole:
        raise _lacks(min(likely, key=lambda fit: len(fit.lacking)), headers)
    for rival in fits:  # As a table with a column of tariffs, and its prices in the wrong unit.
        if rival.found >= whole[0].found and rival.required_positions - whole[0].positions:
            raise (
                _lacks(rival, headers)
                if rival.lacking
                else _ambiguous([whole[0].topic, rival.topic])
            )
    price = whole[0].unit_price
    assert price
    # Our own field's name is more than a generic word, unless a title speaks of another price.
    unexplained = whole[0].topic not in named and (indices or titles.saying(_SOME_PRICE))
    if len(whole) == 1 and price.header.isascii() and not (price.loose or unexplained):
        return Verdict(whole[0].topic, assumed=len(whole[0].required_positions) <= WEAK)
    offered = [c.field for fit in fits for c in fit.columns if c.field.name in _UNIT_PRICES]
    names = "、".join(dict.fromkeys(field.title for field in offered))
    raise UnreadableError(
        f"nothing says which price this is; head the column with one of {names},"
        " name it in the title, or add a `type` column",
        f"何の単価か判別できません。見出しを{names}のいずれかにするか、"
        "表題に書くか、「データ種別」の列を追加してください",
        field=price.header,
    )


def _payment(
    fit: Fit, alike: Collection[str], fits: list[Fit], titles: Titles, named: set[str]
) -> Verdict:
    """Refunds and the like have a payment's columns, but they are rare and say so."""
    if "payment" in named:
        return Verdict("payment", assumed=len(alike) > 1)
    certain = fit.has_a_header_of_its_own
    said = titles.topics() if certain else named
    if others := sorted(topic for topic in said if FACT_TYPES[topic].shelf == "money"):
        raise _ambiguous([*others, "payment"])
    if not certain and "id" not in filled_by(fit.columns):
        rivals = [
            other.topic
            for other in fits
            if not other.lacking
            and any(c.field.units and c.position not in fit.positions for c in other.columns)
        ]
        if rivals or titles.saying(_NOT_PAID):
            raise _ambiguous(["payment", *(rivals or ["other_charge"])])
    return Verdict("payment", assumed=not certain)


class UntoldError(UnreadableError):
    """The table is of no one type. `nearest` is what it was taken for."""

    nearest: str | None = None


def _lacks(fit: Fit, headers: Sequence[str]) -> UnreadableError:
    found = ", ".join(shown(header) for header in headers[:12] if header.strip())
    en = " and ".join(f"{field.name} ({field.title})" for field in fit.lacking)
    ja = "".join(f"「{field.title}」" for field in fit.lacking)
    error = UntoldError(
        f"the headers {found} are nearest to {fit.topic}, but lack {en};"
        " add the columns, or say once what yours are with `kenshin headers map`",
        f"見出し {found} は{FACT_TYPES[fit.topic].title}の表に近いものの、{ja}の列がありません。"
        "列を追加するか、見出しの読み替えを登録してください",
    )
    error.nearest = fit.topic
    return error


def _ambiguous(topics: list[str]) -> UnreadableError:
    return UntoldError(
        f"the headers and titles fit {' and '.join(topics)} alike;"
        " add a `type` column that says which",
        f"見出しと表題からは{'、'.join(FACT_TYPES[topic].title for topic in topics)}のどれか"
        "判別できません。「データ種別」の列を追加してください",
    )
