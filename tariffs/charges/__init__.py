"""The kinds of price. Each module holds its keys, its arithmetic and its line."""
