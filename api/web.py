"""What the HTTP API and the console agree on."""

from kenshin import errors

MAX_UPLOAD_BYTES = 100_000_000
_STATUSES = {errors.NotFoundError: 404, errors.ConflictError: 409, errors.StoreError: 503}


def status_of(error: Exception) -> int | None:
    """None if the request itself was at fault."""
    return next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), None)
