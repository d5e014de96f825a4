"""The store: the event log on SQLite or PostgreSQL, with its hash chain."""
