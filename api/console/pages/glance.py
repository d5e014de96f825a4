"""The month at a glance, and the lists behind its figures."""

from starlette.responses import Response

from api.console.forms import FORMS
from api.console.paging import paged
from api.console.visit import Visit
from kenshin.arguments import today
from tariffs.dates import add_months, month_of


def month(visit: Visit) -> Response:
    status = visit.desk.status.current()
    latest = status.latest_month or month_of(today())
    totals = visit.ledger.month_totals(visit.asked("month") or latest)
    ageing, up_to_date = visit.desk.overdue.latest(status.position)
    return visit.page(
        "glance",
        status=status,
        totals=totals,
        earlier=add_months(totals.month, -1),
        later=add_months(totals.month, 1) if totals.month < latest else None,
        ageing=ageing,
        up_to_date=up_to_date,
        forms=FORMS,
        transfers=visit.ledger.bank.transfers(limit=4),
    )


def held(visit: Visit) -> Response:
    status = visit.desk.status.current()
    return visit.page(
        "held", status=status, forms=FORMS, page=paged(status.held, visit.number("page"))
    )


def awaited(visit: Visit) -> Response:
    status = visit.desk.status.current()
    return visit.page("awaited", status=status, page=paged(status.awaited, visit.number("page")))


def overdue(visit: Visit) -> Response:
    ageing, up_to_date = visit.desk.overdue.latest(visit.desk.status.current().position)
    page = paged(ageing.items if ageing else [], visit.number("page"))
    return visit.page("overdue", ageing=ageing, up_to_date=up_to_date, page=page)
