"""A run: workers rate shards of contracts, and one writer numbers and commits their bills."""
