"""The HTTP API: each route calls the Ledger and returns its result."""
