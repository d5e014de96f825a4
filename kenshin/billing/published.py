"""The facts that concern no one contract: tariffs, indices and the retailer's own settings."""

from domain.catalogue import FACT_TYPES
from domain.events import fact_of
from domain.market import Market
from domain.people import with_details
from kenshin.errors import NotFoundError
from kenshin.results.events import EventView
from kenshin.store.log import Log, shelf
from kenshin.validation import unknown
from tariffs.text import Text


def published(log: Log, market: Market, topic: str) -> list[EventView]:
    """In the order of recording."""
    kinds = {name: kind for name, kind in FACT_TYPES.items() if kind.shelf in ("market", "office")}
    if (kind := kinds.get(topic)) is None:
        raise NotFoundError(unknown(topic, kinds, Text("type", "データ種別")))
    on_shelf = market.history if kind.shelf == "market" else log.read([shelf("", "office")])
    events = [each for each in with_details(on_shelf) if type(fact_of(each.body)) is kind]
    return [EventView.of(each, whole=True) for each in sorted(events, key=lambda e: e.position)]
