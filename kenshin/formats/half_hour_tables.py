from kenshin.formats.meter.tables import read

__all__ = ["read"]
