"""What an import does once it is too large for memory, tried with small thresholds."""

import errno
import random

import pytest

from kenshin import InputError, Ledger, StoreError, Upload
from kenshin.formats import archives, contents, decoding
from kenshin.formats.meter import long
from kenshin.importing import arrivals, half_hours, scratch
from tests.files.saving import LABELS, as_text, facts, message, monthly_point, refusal, zipped
from tests.ledger.household import FIRST_RUN, POINT, YEN_FOR, june, retracted, totals
from tests.support import indices, reading, readings, started, step


@pytest.fixture
def small(monkeypatch):
    for module, name, value in [
        (scratch, "BYTES_IN_MEMORY", 100),
        (scratch, "ITEMS_IN_MEMORY", 3),
        (arrivals, "_PERIODS_A_ROUND", 2),
        (half_hours, "DAYS_A_BATCH", 3),
        (long, "OPEN_DAYS", 2),
        *((module, "CHUNK_BYTES", 701) for module in (contents, decoding, archives)),
    ]:
        monkeypatch.setattr(module, name, value)


def test_readings_that_waited_on_disk_follow_the_same_rules(ledger, small):
    given = [
        june(100, contract=POINT, reason="誤検針"),
        *(each for n in range(1, 5) for each in readings("2024-05", 200, 300, contract=f"C{n}")),
        step("usage_agreed", None, "C2", method="previous_month")
        | {"date": None, "from": "2024-07-15", "to": "2024-08-14"},
        *(started(contract=f"C{n}", supply_point=POINT if n == 1 else None) for n in range(1, 5)),
        *indices(),
    ]

    assert ledger.record(given).recorded == len(given)
    ledger.run(FIRST_RUN)

    assert totals(ledger) == [YEN_FOR[100], YEN_FOR[300]]
    assert totals(ledger, "C2") == [YEN_FOR[200], YEN_FOR[300], YEN_FOR[300]]
    assert ledger.record(given).skipped == len(given)
    moved = [
        reading("2024-06-17", "2024-07-15", 1, "C4"),
        *readings("2024-05", 200, 300, contract="C3"),
        reading("2024-05-15", "2024-06-17", 1, "C4", reason="検針日の誤り"),
        retracted(reading("2024-06-15", "2024-07-15", 1, "C4")),
    ]
    assert ledger.record(moved).recorded == 3


def test_a_fault_in_the_last_round_leaves_nothing(ledger, small):
    before = ledger.record([started(), started(contract="C2")]).position
    overlapping = reading("2024-05-20", "2024-06-20", 1, "C2")

    with pytest.raises(InputError, match="overlaps"):
        ledger.record([*readings("2024-05", 1, 2, 3, 4), june(1, contract="C2"), overlapping])

    assert ledger.status().position == before


def test_half_hours_in_any_order_reach_their_contracts(sqlite_ledger, small):
    def kwh(contract, day):
        return f"{contract}.{day}{'0001' * (contract == 2)}"

    rows = [
        [f"C{contract}", f"2024/6/{day}", label, kwh(contract, day)]
        for contract in range(4)
        for day in range(1, 6)
        for label in LABELS
    ]
    rows[300:] = random.Random(1).sample(rows[300:], len(rows) - 300)
    file = Upload("a.csv", as_text([["契約番号", "年月日", "時間帯", "使用量"], *rows]))

    sqlite_ledger.record([file, *(started(contract=f"C{n}") for n in range(4))])

    for contract in range(4):
        days = [event.data["kwh"] for event in sqlite_ledger.timeline(f"C{contract}")[1:]]
        assert days == [",".join([kwh(contract, day)] * 48) for day in range(1, 6)]


NAMES = [f"髙橋 {n}" if n > 90 else f'"{n}"\nplain' for n in range(200)]
ROWS = [[f"C{n}", name, "ft-hokuriku/b", "2024-05-15", 15] for n, name in enumerate(NAMES)]
HEADER = ["contract", "name", "plan", "start_date", "reading_day"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize("packed", [bytes, lambda content: zipped({"a.csv": content})])
def test_text_reads_the_same_wherever_its_chunks_end(small, encoding, packed):
    found = facts(packed(as_text([HEADER, *ROWS], encoding)))
    assert [fact["name"] for fact in found] == [name.replace("\n", " ") for name in NAMES]


def test_damage_in_a_later_chunk_is_given_its_row(small):
    content = as_text([HEADER, *ROWS[100:]]) + b"C1,\xb1\n"
    assert refusal(content).startswith("file:102: the utf-8 text is damaged")


def test_a_grid_file_s_days_may_lie_across_chunks(small):
    day, _ = facts(message(monthly_point({"20240430": range(48)}, 1128)))
    assert day["kwh"] == ",".join(map(str, range(48)))


def test_no_room_for_the_scratch_file_is_explained(tmp_path, small, monkeypatch):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", full)
    with Ledger(tmp_path / "new.db") as ledger, pytest.raises(StoreError, match="TMPDIR"):
        ledger.record([started(), *readings("2024-05", 1, 2, 3, 4)])
    assert not (tmp_path / "new.db").exists()
