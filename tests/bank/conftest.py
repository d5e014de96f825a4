from datetime import date

import pytest


@pytest.fixture(autouse=True)
def _imported_in_2024(monkeypatch):
    """An era's year is read by the day of the import, so the files here must not grow old."""
    monkeypatch.setattr("kenshin.formats.zengin.reader.today", lambda: date(2024, 8, 1))
