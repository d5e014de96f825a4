"""The books: statements, reports and journal files for accounting."""
