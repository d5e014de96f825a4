"""What an office calls things in its sheets: its own headers, plans, options and time bands."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

from domain.facts import Fact
from domain.office_headers import IGNORE, HeaderNamed
from domain.publications import TariffPublished
from kenshin.formats.spelling import key_of
from tariffs.model import Tariff

IGNORED = (IGNORE, "無視", "読み込まない")


class Names:
    """Each by its `key_of`. A name may stand for several things, in different tariffs."""

    def __init__(self) -> None:
        self.headers: dict[str, str] = {}  # A column to be ignored means "".
        self.plans: defaultdict[str, set[str]] = defaultdict(set)
        self.options: defaultdict[str, set[str]] = defaultdict(set)
        self.bands: defaultdict[str, set[str]] = defaultdict(set)
        self.areas: dict[str, str] = {}  # Of each plan, by its id.
        self.titles: list[str] = []  # The plans' names, as their tariffs write them.

    def learn_header(self, header: str, means: str) -> None:
        self.headers[key_of(header)] = "" if key_of(means) in IGNORED else means

    def learn_tariff(self, tariff: Tariff) -> None:
        for key, plan in tariff.plans.items():
            plan_id = f"{tariff.id}/{key}"
            self.areas[plan_id] = tariff.area
            self.titles += [] if plan.name in self.titles else [plan.name]
            for name in (plan.name, tariff.name + plan.name):
                self.plans[key_of(name)].add(plan_id)
            for band in plan.energy.bands if plan.energy else ():
                for name in (band.name, band.label):
                    self.bands[key_of(name)].add(band.name)
            for discount in plan.discounts:
                if option := discount.option:
                    for name in (option, discount.label):
                        self.options[key_of(name)].add(option)


class Office:
    def __init__(self, recorded: Callable[[], Iterable[Fact]] = tuple) -> None:
        """`recorded` gives the ledger's current facts. Most imports never need to ask."""
        self._recorded = recorded

    @cached_property
    def names(self) -> Names:
        names = Names()
        for fact in self._recorded():
            if isinstance(fact, HeaderNamed):
                names.learn_header(fact.header, fact.means)
            elif isinstance(fact, TariffPublished):
                names.learn_tariff(fact.content)
        return names
