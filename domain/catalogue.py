"""Every type of fact, by the name that files and the log use for it."""

from domain import (
    arrears,
    bank,
    books,
    flags,
    invoicing,
    issuer,
    meter,
    money,
    office_headers,
    publications,
    stores,
    terms,
    ways_to_pay,
)
from domain.facts import Fact

# A fact is a class of one of these modules that names a topic of its own.
_MODULES = (
    terms,
    meter,
    publications,
    money,
    office_headers,
    issuer,
    invoicing,
    books,
    flags,
    bank,
    ways_to_pay,
    stores,
    arrears,
)

FACT_TYPES: dict[str, type[Fact]] = {
    kind.topic: kind
    for module in _MODULES
    for kind in vars(module).values()
    if isinstance(kind, type)
    and issubclass(kind, Fact)
    and kind.__module__ == module.__name__
    and "topic" in vars(kind)
}
