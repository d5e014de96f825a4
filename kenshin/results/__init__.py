"""What a Ledger returns. The command line's --json and the HTTP API print these as they are."""
