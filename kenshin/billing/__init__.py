"""Runs and previews, and reading the bills that they issue."""
