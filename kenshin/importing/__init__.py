"""An import: entries are checked together against the ledger, and recorded whole or not at all."""
