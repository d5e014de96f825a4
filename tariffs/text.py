"""Messages in both languages: English for the command line and API, Japanese for the console."""

from typing import NamedTuple


class Text(NamedTuple):
    en: str
    ja: str

    def __str__(self) -> str:
        return self.en

    def about(self, subject: object) -> "Text":
        """Headed by the contract, file or argument that it concerns."""
        return Text(f"{subject}: {self.en}", f"{subject}: {self.ja}")
