"""The bank's 全銀 files: direct debits asked for and answered, and transfers received."""
