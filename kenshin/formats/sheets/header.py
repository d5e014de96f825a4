"""A column's header, where what it stands for is not what it says."""


class Header(str):
    """Reads as it was written, so that messages quote the sheet.

    Its `meaning` comes from the office's own names, or from joining two rows of headers.
    """

    __slots__ = ("band", "meaning")
    meaning: str
    band: str | None  # The time band (時間帯) whose kWh the column holds.

    def __new__(cls, written: str, meaning: str, *, band: str | None = None) -> "Header":
        header = super().__new__(cls, written.strip())
        header.meaning, header.band = meaning, band
        return header


def meaning_of(header: str) -> str:
    return header.meaning if isinstance(header, Header) else header
