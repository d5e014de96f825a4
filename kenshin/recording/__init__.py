"""How a fact enters the log, whichever job brings it: as new, a correction or known."""
