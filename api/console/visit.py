"""One request, as a page sees it, and the ways in which it can be answered."""

import datetime as dt
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from api.background import Job
from api.console import tables
from api.console.blocks import Block, Link, Table, present
from api.console.desk import RANKS, Desk, OpenTo, RefusedError, Tab
from api.console.particulars import Glossary
from api.console.sessions import Notice, Session
from api.console.surveys import Sitting
from api.console.templating import TEMPLATES, url
from api.downloads import download
from domain.market import tariff_id
from kenshin import Ledger, NotFoundError
from kenshin.formats.facts.tariff_file import packaged_files
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.formats.source import UnreadableError
from kenshin.results.contracts import ContractView, PlanView
from kenshin.results.people import SignedIn
from kenshin.results.runs import Status
from tariffs.dates import Month

R = TypeVar("R")
Page: TypeAlias = Callable[["Visit"], Response]
CSV = "text/csv; charset=utf-8"


class Route(NamedTuple):
    """An address: the page that it shows, and the actions that its forms may ask for."""

    path: str
    open_to: OpenTo
    page: Page | None
    actions: Mapping[str, Page]
    acting_takes: OpenTo
    tab: str = ""
    section: str = ""
    under: str = ""  # The path of the tab that it is shown under.


def redirect(path: str, /, **query: object) -> Response:
    return RedirectResponse(url(path, **query), status_code=303)


@dataclass
class Visit:
    desk: Desk
    route: Route
    request: Request
    form: FormData = field(default_factory=FormData)
    signed_in: Session | None = None
    refused: RefusedError | None = None  # Its form was refused, and the page is shown again.
    sitting: Sitting = field(default_factory=Sitting)

    # Who is asking

    @property
    def session(self) -> Session:
        assert self.signed_in
        return self.signed_in

    @property
    def who(self) -> SignedIn:
        return self.session.who

    def may(self, role: OpenTo) -> bool:
        return RANKS[self.who.role if self.signed_in else "anyone"] >= RANKS[role]

    @property
    def may_write(self) -> bool:
        return self.may("operator")

    def may_open(self, href: str) -> bool:
        path = href.partition("?")[0]
        tabs = (tab for each in self.desk.menu.values() for tab in each)
        return all(self.may(tab.open_to) for tab in tabs if f"{path}/".startswith(f"{tab.path}/"))

    @cached_property
    def menu(self) -> dict[str, list[Tab]]:
        sections = self.desk.menu.items()
        tabs = {name: [tab for tab in each if self.may(tab.open_to)] for name, each in sections}
        return {name: each for name, each in tabs.items() if each}

    # What they ask

    @property
    def typed(self) -> dict[str, str]:
        return {name: text for name, text in self.form.items() if isinstance(text, str)}

    @property
    def chosen(self) -> list[str]:
        """The rows of a table that were ticked."""
        if found := [each for each in self.form.getlist("chosen") if isinstance(each, str)]:
            return found
        raise RefusedError(422, "対象の行にチェックを付けてください。")

    def asked(self, name: str) -> str:
        """From the form, the path or the query. Empty if it is in none."""
        if self.refused and self.refused.name == name and self.request.method == "GET":
            return ""
        typed = {} if self.refused else self.typed  # A refused form must not spoil its page.
        places = typed, self.request.path_params, self.request.query_params
        return next((str(place[name]) for place in places if name in place), "")

    def number(self, name: str) -> int:
        """0 unless it is a whole number."""
        text = self.asked(name)
        return int(text) if text.removeprefix("-").isdecimal() and len(text) < 16 else 0

    def day(self, name: str, default: dt.date | None = None) -> dt.date:
        """As a clerk types it: 2024/6/15, R6.6.15 or 令和6年6月15日."""
        return dt.date.fromisoformat(self._read(name, date_cells.day, default))

    def month(self, name: str, default: Month | None = None) -> Month:
        return self._read(name, date_cells.month, default)

    def amount(self, name: str, *units: str) -> Decimal | None:
        """Such as １，２００円. None if it was left blank."""
        if not self.asked(name).strip():
            return None
        return Decimal(self._read(name, partial(cells.number, units=set(units), power=0), None))

    def _read(self, name: str, convert: Callable[[str], object], default: object) -> str:
        try:
            text = cells.content_of(self.asked(name))
            return str(default if default and not text else convert(text))
        except UnreadableError as error:
            raise RefusedError(422, error.text.ja, name) from None

    def here(self, **changes: object) -> str:
        """This page's address, with its query changed."""
        return url(self.request.url.path, **{**self.request.query_params, **changes})

    # The ledger

    @cached_property
    def ledger(self) -> Ledger:
        return self.desk.ledger.acting_as(self.who.name)

    @cached_property
    def plans(self) -> list[PlanView]:
        """Our own first, and then those that come with the package."""
        packaged = packaged_files()
        return sorted(self.ledger.plans(), key=lambda each: tariff_id(each.plan) in packaged)

    @cached_property
    def status(self) -> Status:
        return self.desk.ledger.status()

    def glossary(self, *plans_in_use: str | None) -> Glossary:
        return Glossary(self.plans, plans_in_use)

    def known(self, contract: str) -> ContractView | None:
        try:
            return self.ledger.contract(contract)
        except NotFoundError:  # A retracted contract's bills can still be read.
            return None

    def name_of(self, contract: str) -> str | None:
        found = self.known(contract)
        return found.name if found else None

    def survey(self, key: Hashable, work: Callable[[Job[R]], R]) -> R:
        """For a read of the whole ledger. If it is slow, the page shows its progress meanwhile."""
        return self.desk.surveys.result(key, self.ledger.position, work, self.sitting)

    # Answers

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        notice = self.signed_in and self.session.notice(self.request)
        html = TEMPLATES.get_template(f"{template}.html").render(values, visit=self, notice=notice)
        status = self.refused.status if self.refused else status
        response = HTMLResponse(html.encode(errors="replace"), status)
        if notice:
            self.session.drop_notice(response)
        return response

    def report(
        self,
        title: str,
        *blocks: Block | None,
        lead: str = "",
        links: Sequence[Link] = (),
        template: str = "report",
        **values: Any,
    ) -> Response:
        """A page of blocks; or, if its link was followed, one of its tables as a sheet."""
        shown = present(blocks)
        for number, table in enumerate(shown, 1):
            if isinstance(table, Table) and self.number("sheet") == number:
                names = self.name_of if self.may("reader") else None
                rows = tables.as_sheet(table, self.number(f"sort{number}"), names)
                name = "_".join(dict.fromkeys((title, table.title)))
                return download(f"{name}.csv", CSV, csv_for_excel(rows))
        return self.page(template, title=title, lead=lead, links=links, blocks=shown, **values)

    def done(self, notice: Notice | str, then: str | None = None) -> Response:
        """Leads to a page, by default this one, which says what was done."""
        response = RedirectResponse(then or self.here(), status_code=303)
        notice = Notice(notice) if isinstance(notice, str) else notice
        self.session.leave_notice(self.request, response, notice)
        return response
