"""Which language the command line speaks. Each of its strings is written in both, with `tr`."""

import locale
import sys
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass
class Reader:
    """Who reads what this process prints."""

    japanese: bool = False
    is_program: bool = False  # It asked for --json.


reader = Reader()


def tr(en: str, ja: str) -> str:
    """Help is worded as its module loads, so the language is chosen before any command's does."""
    return ja if reader.japanese else en


def prefers_japanese(environment: Mapping[str, str]) -> bool:
    """By gettext's precedence, and by name alone, since servers seldom have the locale installed."""
    named = (environment.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    setting = next(filter(None, named), None) or _windows_language()
    if setting in ("C", "POSIX"):
        return False
    for wish in (*environment.get("LANGUAGE", "").split(":"), setting):
        language = wish.lower().replace("-", "_").replace(".", "_").partition("_")[0]
        if language in ("ja", "japanese", "en", "c"):
            return language.startswith("ja")
    return False


def _windows_language() -> str:
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return ""
