"""One request, as a page sees it, and the ways in which it can be answered."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from api.background import Runs
from api.console import wording
from api.console.particulars import Glossary, particulars
from api.console.reports import OverdueReport, StatusReport
from api.console.sessions import Notice, Session, Sessions
from kenshin import Ledger
from kenshin.formats.facts.fields import keyword_in_japanese
from kenshin.results.access import Token
from kenshin.results.contracts import PlanView


def url(path: str, /, **query: object) -> str:
    """A contract's id goes in the query, since no path can hold one such as `..`."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


def redirect(path: str, /, **query: object) -> Response:
    return RedirectResponse(url(path, **query), status_code=303)


_TEMPLATES = Environment(
    loader=PackageLoader("api.console"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals["url"] = url
_TEMPLATES.filters |= {"keyword": keyword_in_japanese, "particulars": particulars} | {
    each.__name__: each for each in wording.FILTERS
}


@dataclass(frozen=True)
class Desk:
    """What all visits share."""

    ledger: Ledger
    runs: Runs
    status: StatusReport
    overdue: OverdueReport
    sessions: Sessions = field(default_factory=Sessions)


@dataclass
class Visit:
    desk: Desk
    request: Request
    form: FormData = field(default_factory=FormData)
    signed_in: tuple[Session, Token] | None = None

    @property
    def session(self) -> Session:
        assert self.signed_in
        return self.signed_in[0]

    @property
    def token(self) -> Token:
        assert self.signed_in
        return self.signed_in[1]

    @property
    def may_write(self) -> bool:
        return self.token.role == "operator"

    @cached_property
    def ledger(self) -> Ledger:
        return self.desk.ledger.acting_as(self.token.name)

    @cached_property
    def plans(self) -> list[PlanView]:
        return self.ledger.plans()

    def glossary(self, *plans_in_use: str | None) -> Glossary:
        return Glossary(self.plans, plans_in_use)

    @property
    def typed(self) -> dict[str, str]:
        return {name: text for name, text in self.form.items() if isinstance(text, str)}

    def asked(self, name: str) -> str:
        """From the path or the query. Empty if it is in neither."""
        return str(self.request.path_params.get(name, self.request.query_params.get(name, "")))

    def number(self, name: str) -> int:
        """0 unless it is a whole number."""
        text = self.asked(name)
        return int(text) if text.isdecimal() and len(text) < 16 else 0

    def take_notice(self) -> Notice | None:
        notice, self.session.notice = self.session.notice, None
        return notice

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        html = _TEMPLATES.get_template(f"{template}.html").render(values, visit=self)
        return HTMLResponse(html.encode(errors="replace"), status)
