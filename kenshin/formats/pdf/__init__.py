"""Setting Japanese text, tables and charts on a page."""
