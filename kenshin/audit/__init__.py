"""Checking a ledger against its own log, and rebuilding or copying it from that."""
