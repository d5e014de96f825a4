"""Chasing what is overdue (督促): notices, call notes and pauses."""
