"""Bytes to records and back. Nothing here knows of a store."""
