"""A refusal names the line of its key, however the TOML file is laid out."""

import tomllib

import pytest

from kenshin.formats.facts.tariff_file import example_files, packaged_files
from kenshin.formats.facts.toml_lines import TomlLines

LAID_OUT = '''# [not.a.table] "
name = """two = 1
[lines]"""
when = 2026-11-01 09:00:00.5  # 4
[plans.nigth.energy]
bands = [{ name = "a,]}#", tiers = [
    # { price = 0 },
    { up_to = 90, price = 1.5 },
    { price = '\\' }] },

    { name = "b\\"", hours = [[], {}, [1,],
    ] }, { "na.me" = 13 }
]
[plans.nigth]
basic.by_amperes . 30 = 15
[[plans.day.bands]]
[[plans.day.bands.tiers]]
[[ plans.day.bands ]]
[[plans.day.bands.tiers]]
[[plans.day.bands.tiers]]
price = 21'''
BANDS = ("plans", "nigth", "energy", "bands")


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_each_key_has_its_line_and_a_missing_one_its_tables(line_end):
    text = LAID_OUT.replace("\n", line_end)
    assert tomllib.loads(text)["plans"]["day"]["bands"][1]["tiers"][1] == {"price": 21}
    expected = {
        ("lines",): 1,
        ("when",): 4,
        ("plans", "nigth", "name"): 14,
        (*BANDS, 0, "label"): 6,
        (*BANDS, 0, "tiers", 0, "price"): 8,
        (*BANDS, 0, "tiers", 1): 9,
        (*BANDS, 1, "hours", 2): 11,
        (*BANDS, 2, "na.me"): 12,
        ("plans", "nigth", "basic", "by_amperes", 30): 15,
        ("plans", "day", "name"): 16,
        ("plans", "day", "bands", 1): 18,
        ("plans", "day", "bands", 1, "tiers", 0, "price"): 19,
        ("plans", "day", "bands", 1, "tiers", 1, "price"): 21,
    }
    assert {key: TomlLines(text).of(key) for key in expected} == expected


def keys(value, above=()):
    if isinstance(value, list | dict):
        for step, inner in enumerate(value) if isinstance(value, list) else value.items():
            yield (*above, step)
            yield from keys(inner, (*above, step))


def test_every_key_of_our_own_files_is_on_its_line():
    for text in (packaged_files() | example_files()).values():
        found, lines = TomlLines(text), text.split("\n")
        for key in keys(tomllib.loads(text)):
            assert isinstance(key[-1], int) or key[-1] in lines[found.of(key) - 1]
