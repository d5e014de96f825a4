from kenshin.formats.days import singly

__all__ = ["singly"]
