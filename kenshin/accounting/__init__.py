"""Accounts, the journal, and the reports on them."""
