from decimal import Decimal

import pytest

from tests.files.saving import facts, read, refusal

LEVY = '{"type": "levy", "year": 2024, "yen_per_kwh": 3.490000000000000000001, "reason": "訂正: 1"}'
EXPECTED = {
    "type": "levy",
    "year": 2024,
    "yen_per_kwh": Decimal("3.490000000000000000001"),
    "reason": "訂正: 1",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932", "euc-jp"])
def test_numbers_are_exact_in_any_encoding(encoding):
    assert facts(f"{LEVY}\r\n \r\n{LEVY}".encode(encoding)) == [EXPECTED] * 2


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (f"\n{LEVY}\n\n{LEVY}\n", [2, 4]),
        (f"[\n{LEVY},\n\n{LEVY}\n]", [2, 4]),
        (f"[{LEVY}, {LEVY}]\n", [1, 2]),
        (LEVY.replace("{", "{\n"), [1]),
    ],
)
def test_each_fact_knows_its_line_or_its_place_in_a_one_line_array(content, rows):
    assert [(e.place.row, e.values) for e in read(content)[0]] == [(n, EXPECTED) for n in rows]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"kwh": 1, "kwh": 2}', "kwh: is given twice"),
        ('{"kwh": 1, "\\u006bwh": 2}', "kwh: is given twice"),
        ('{"kwh": NaN}', "kwh: expected a number; found 'NaN'"),
        ('{"kwh": -Infinity}', "kwh: expected a number"),
        ('{"kwh": 1,}', "is not valid JSON"),
        ('{"name": "\\ud800"}', "is not valid JSON"),
        ('{"kwh": 1e99999999999999999999}', "the number has too many digits"),
        ('{"kwh": ' + "9" * 5000 + "}", "the number has too many digits"),
        ('{"a": ' + "[" * 40 + "]" * 40 + "}", "is nested deeper"),
        ('{"a": ' + "[" * 100_000, "is nested deeper"),
        ("12", "expected an object"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_line_is_refused_and_the_rest_are_read(line, cause):
    content = f"{LEVY}\n{line}\n{LEVY}"
    assert refusal(content).startswith(f"file:2: {cause}")
    assert len(read(content)[0]) == 2


def test_a_broken_array_names_its_line():
    assert refusal(f"[\n{LEVY},\n{LEVY}\n{LEVY}]").startswith("file:4: is not valid JSON")
