"""The doors to a ledger: the command line, HTTP and the web console."""
