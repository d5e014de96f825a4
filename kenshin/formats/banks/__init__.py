"""What banks, stores' agents and card agents exchange with the desk, other than 全銀 files."""
