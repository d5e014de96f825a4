"""Made-up retailers, whose facts reach a ledger late, shuffled and wrong. One seed replays one."""
