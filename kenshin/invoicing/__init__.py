"""The documents that customers receive."""
