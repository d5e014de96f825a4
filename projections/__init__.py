"""Pure replays of events into periods, bills, accounts and the journal."""
