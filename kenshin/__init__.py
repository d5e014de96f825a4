"""Kenshin: an event-sourced billing ledger for Japanese low-voltage electricity retailers."""

from kenshin.arguments import ArgumentError
from kenshin.errors import ConflictError, InputError, KenshinError, NotFoundError, StoreError
from kenshin.importing.sources import Upload
from kenshin.ledger import Ledger

__all__ = [
    "ArgumentError",
    "ConflictError",
    "InputError",
    "KenshinError",
    "Ledger",
    "NotFoundError",
    "StoreError",
    "Upload",
]
