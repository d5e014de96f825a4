"""The routes under /v1, by subject. A docstring here is its description in OpenAPI."""
