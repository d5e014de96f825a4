"""The grid areas (供給エリア), in the order of their supply point prefixes 01 to 10."""

from typing import Literal

_Mainland = Literal[
    "hokkaido", "tohoku", "tokyo", "chubu", "hokuriku", "kansai", "chugoku", "shikoku", "kyushu"
]
Area = Literal[_Mainland, "okinawa"]
# What JEPX prices: every area but 沖縄, which is not connected, and the country as a whole.
SpotArea = Literal[_Mainland, "system"]

AREA_NAMES: dict[Area, str] = {
    "hokkaido": "北海道",
    "tohoku": "東北",
    "tokyo": "東京",
    "chubu": "中部",
    "hokuriku": "北陸",
    "kansai": "関西",
    "chugoku": "中国",
    "shikoku": "四国",
    "kyushu": "九州",
    "okinawa": "沖縄",
}
SPOT_AREA_NAMES: dict[SpotArea, str] = {
    **{area: name for area, name in AREA_NAMES.items() if area != "okinawa"},
    "system": "システムプライス",
}
