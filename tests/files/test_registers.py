import pytest

from tests.files.saving import FORMATS, facts, refusal, warnings


def sheet(form="csv", **cells):
    row = {"契約番号": "C1", "前回検針日": "2024/4/5", "今回検針日": "2024/5/5", **cells}
    return FORMATS[form]([list(row), list(row.values())])


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("cells", "kwh"),
    [
        ({"前回指示数": "12,345.6", "今回指示数": "12,645.7"}, "300.1"),
        ({"前回指示数": 100, "今回指示数": 130.5, "乗率": 10}, "305"),
        ({"前回指示数": 99950, "今回指示数": 250}, "300"),
        ({"前回指示数": 9990, "今回指示数": 20, "乗率": 10}, "300"),
        ({"前回指示数": 8000, "今回指示数": 500, "桁数": 4}, "2500"),
        ({"前回指示数": 8000, "今回指示数": 500, "使用量": 2500}, "2500"),
        ({"前回指示数": 100.2, "今回指示数": 400.6, "使用量": 300}, "300"),
        ({"今回指示数": 400, "使用量": 300}, "300"),
        ({"前回指示数": 5000, "取外指示数": 5120, "取付指示数": 3, "今回指示数": 183}, "300"),
    ],
)
def test_registers_give_the_kwh(cells, kwh, form):
    assert facts(sheet(form, **cells))[0]["kwh"] == kwh


def test_the_working_shows_a_roll_over_and_an_exchange():
    content = sheet(前回指示数=9990, 取外指示数=10, 乗率=10, 取付指示数=0, 今回指示数=100, 新乗率=1)
    assert facts(content)[0]["working"] == (
        "旧計器 （取外指示数 10 ＋ 一巡 10000 − 前回指示数 9990）× 乗率 10"
        " ＋ 新計器 （今回指示数 100 − 取付指示数 0）× 乗率 1 ＝ 300 kWh"
    )
    assert "file:2: took the register to have 4 digits" in warnings(content)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"前回指示数": 5120, "今回指示数": 5020}, "今回指示数: 5020 is below"),
        ({"前回指示数": 99500, "今回指示数": 9980}, "may be a slip"),  # 99800, a digit short.
        ({"前回指示数": 950, "今回指示数": 20}, "may be a slip"),
        ({"前回指示数": 9990, "今回指示数": 9950, "桁数": 4}, "may be a slip"),
        ({"前回指示数": 9990, "今回指示数": 20, "桁数": 5}, "may be a slip"),
        (
            {"前回指示数": 100, "今回指示数": 400, "使用量": 310},
            "is 310, but the registers give 300",
        ),
        ({"前回指示数": "", "今回指示数": 400}, "previous_register (前回指示数) is needed"),
        ({"前回指示数": 1, "今回指示数": 4, "取外指示数": 2}, "installed_register"),
        ({"前回指示数": 1, "今回指示数": 4, "乗率": 0}, "乗率: must be above 0"),
        ({"前回指示数": -1, "今回指示数": 4}, "前回指示数: must be from 0"),
    ],
)
def test_doubtful_registers_are_refused(cells, cause):
    assert cause in refusal(sheet(**cells))
