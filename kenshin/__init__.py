"""Kenshin: an event-sourced billing ledger."""
