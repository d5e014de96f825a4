"""The banks' fixed-length 全銀 files."""
