"""Events, the life of a contract, and what the market publishes."""
