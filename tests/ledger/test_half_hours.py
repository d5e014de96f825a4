"""Half hours are stored many days to an event, and each day is still a fact of its own."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.half_hours import PackedDays, compressed, from_series, series_of
from kenshin import InputError, Ledger, StoreError, Upload
from kenshin.store.dossiers import contract_of
from kenshin.store.store import Store
from projections.half_hours import half_hours_of
from tariffs.dates import Period
from tests.files.saving import LABELS, as_text, daily_message, message, monthly_point, tags
from tests.http.serving import client_of, follow, served
from tests.ledger.household import FIRST_RUN, NEXT_RUN, POINT, half_hours, rebill, retracted
from tests.ledger.tampering import read_log, write_log
from tests.promises.test_formats import restore
from tests.support import indices, started, step

OPENS = date(2024, 5, 15)
MONTH = {OPENS + timedelta(n): ["0.1"] * 48 for n in range(31)}  # 148.8 kWh.


def wide(days, name="30分値.csv", owner="C1"):
    rows = ([owner, day, *figures] for day, figures in days.items())
    return Upload(name, as_text([["契約番号", "年月日", *LABELS], *rows]))


def days_of(ledger, contract="C1"):
    return [event for event in ledger.timeline(contract) if event.type == "half_hours"]


def standing(ledger, contract="C1"):
    return {event.data["date"]: event.data.get("kwh") for event in days_of(ledger, contract)}


FIGURES = st.sampled_from(["", "0", "0.01", "0.255", "7", "65.535", "999999.999"])
FINE_FIGURES = FIGURES | st.sampled_from(["0.0001", "999999.12345678901234567891"])


@settings(max_examples=40)
@given(st.lists(st.lists(FIGURES, min_size=1) | st.lists(FINE_FIGURES, min_size=1), min_size=1))
def test_packing_gives_back_every_figure(months):
    series = [",".join((figures * 48)[:48]) for figures in months]
    packed = compressed([from_series([each]) for each in series])
    packs = [PackedDays.of("C1", [739_000], figures, rows=[2]) for figures in packed]
    assert [series_of(pack.unpack()[0]) for pack in packs] == series


def test_a_month_is_one_small_event_and_reads_as_its_days(ledger, db):
    some = random.Random(1)
    month = {day: [f"{some.randrange(1, 200) / 100:g}" for _ in range(48)] for day in MONTH}
    before = ledger.record([started()]).position

    first, again = ledger.import_files(wide(month)), ledger.import_files(wide(month, "再送.csv"))

    assert (first.recorded, first.position, first.files[0].facts) == (
        31,
        before + 1,
        {"half_hours": 31},
    )
    assert (again.recorded, again.skipped, again.position) == (0, 31, first.position)
    assert len(read_log(db)[first.position].state) < 2500
    assert [(e.effective_date, e.row, e.version, e.data) for e in days_of(ledger)] == [
        (day, row, 1, {"contract": "C1", "date": str(day), "kwh": ",".join(month[day])})
        for row, day in enumerate(month, 2)
    ]
    assert ledger.events(after=before, limit=1) == days_of(ledger)


def test_one_corrected_half_hour_is_a_small_event_that_names_its_day(ledger, db):
    ledger.record([started(), *indices(), wide(MONTH | {date(2024, 6, 15): ["9"] * 48})])
    ledger.run(FIRST_RUN)
    day = date(2024, 5, 20)
    correction = wide({day: ["", "", "100.1", *[""] * 45]}, "訂正.csv")

    with pytest.raises(InputError, match=r"2024-05-20 01:00 is '0\.1', here '100\.1'"):
        ledger.import_files(correction)
    result = ledger.import_files(correction, reason="再計量")
    ledger.run(NEXT_RUN)

    assert len(read_log(db)[result.position].state) < 500
    assert "replaces the half_hours C1 2024-05-20" in result.replaced[0].message.en
    [cause] = ledger.dispute("C1", "2024-06").causes
    assert (cause.type, cause.event.effective_date, cause.event.version) == ("half_hours", day, 2)
    assert cause.event.data["kwh"].startswith("0.1,0.1,100.1,0.1,")
    assert (cause.replaced.data["kwh"], cause.replaced.row) == (",".join(MONTH[day]), 7)
    bill = ledger.explain("C1", "2024-06")
    used = {e.effective_date: e.version for e in bill.events if e.type == "half_hours"}
    assert (bill.kwh, used) == (249, dict.fromkeys(MONTH, 1) | {day: 2})
    assert ledger.verify().ok


def test_a_few_corrected_days_are_each_given_their_yen_and_many_share_an_event(sqlite_ledger):
    ledger = sqlite_ledger
    ledger.record([started(), *indices(), wide(MONTH)])
    ledger.run(FIRST_RUN)

    rebill(ledger, wide(MONTH | {OPENS: ["1"] * 48, date(2024, 6, 1): ["2"] * 48}))
    rebill(ledger, wide({day: ["0.3"] * 48 for day in MONTH}))

    causes = [cause.event.data for cause in ledger.dispute("C1", "2024-06").causes]
    assert [(each["date"], each.get("last_date")) for each in causes] == [
        ("2024-05-15", None),
        ("2024-06-01", None),
        ("2024-05-15", "2024-06-14"),
    ]


def test_packed_days_that_begin_in_a_billed_month_reopen_it(sqlite_ledger):
    sqlite_ledger.record([started(), *indices(), wide(MONTH)])
    sqlite_ledger.run(FIRST_RUN)

    rebill(sqlite_ledger, *half_hours("2024-06-05", "2024-07-15", "0.2"))

    assert [bill.kwh for bill in sqlite_ledger.bills()] == [197, 288]  # 21 × 4.8 + 10 × 9.6


DELIVERY = st.dictionaries(st.integers(0, 99), st.none() | FINE_FIGURES.filter(bool), max_size=60)


@settings(max_examples=15)
@given(deliveries=st.lists(DELIVERY, max_size=4))
def test_each_day_is_as_its_last_delivery_left_it(deliveries, tmp_path_factory):
    path, model = tmp_path_factory.mktemp("days") / "ledger.db", {}
    with Ledger(path) as ledger:
        ledger.record([started(), *half_hours("2024-05-15", "2024-05-16", "1")])
        model[0] = "1"
        for number, delivery in enumerate(deliveries):
            given = {n: kwh for n, kwh in delivery.items() if kwh or n in model}
            ledger.record(
                step("half_hours", OPENS + timedelta(n), reason=f"訂正{number}")
                | ({"kwh": ",".join([kwh] * 48)} if kwh else {"retracted": True})
                for n, kwh in given.items()
            )
            model |= given
    store = Store(path)
    with store.read() as log:
        data = half_hours_of(contract_of(log, "C1", store.market(log)))
    store.close()

    span = data.span(Period(OPENS, OPENS + timedelta(100)))
    found = [None if span.missing[n].all() else span.kwh(span.units[n, 47]) for n in range(100)]
    assert found == [model.get(n) and Decimal(model[n]) for n in range(100)]
    last = max((n for n, kwh in model.items() if kwh), default=-1)
    assert not data.reaches(OPENS + timedelta(last + 2))
    assert last < 0 or data.reaches(OPENS + timedelta(last + 1))


def test_days_of_the_first_format_mix_with_packed_ones(tmp_path):
    def day(number, kwh="0.25"):
        return step("half_hours", f"2024-06-{number:02}", "C3", kwh=",".join([kwh] * 48))

    with Ledger(restore(1, tmp_path / "released.db")) as ledger:
        assert ledger.record([day(12), day(13), day(14)]).recorded == 0
        result = ledger.record([day(11), day(12, "1"), retracted(day(13))], reason="訂正")

        assert [(each.retracted, each.position) for each in result.replaced] == [
            (False, days_of(ledger, "C3")[0].position),
            (True, days_of(ledger, "C3")[1].position),
        ]
        found = {date[-2:]: kwh and kwh[:4] for date, kwh in standing(ledger, "C3").items()}
        assert found == {"11": "0.25", "12": "1,1,", "13": None, "14": "0.25"}
        assert ledger.record([day(12), day(13)]).recorded == 0
        assert ledger.verify().ok


def test_one_file_may_give_a_day_in_parts_but_not_a_half_hour_twice(sqlite_ledger):
    def file(*days):
        rows = (["C1", OPENS, *figures] for figures in days)
        return Upload("a.csv", as_text([["契約番号", "年月日", *LABELS], *rows]))

    sqlite_ledger.record([started()])
    with pytest.raises(InputError, match=r"a\.csv:3: the half hour from 2024-05-15 23:30 is given"):
        sqlite_ledger.import_files(file([1] * 48, [1] * 47 + [2]), reason="訂正")
    result = sqlite_ledger.import_files(file([1] * 24 + [""] * 24, [""] * 24 + [2] * 24))

    assert (result.recorded, result.skipped) == (1, 0)
    assert standing(sqlite_ledger) == {"2024-05-15": ",".join("1" * 24 + "2" * 24)}


def test_a_supply_point_s_days_go_to_the_contract_that_held_it_on_each(sqlite_ledger):
    sqlite_ledger.record(
        [
            wide(MONTH, owner=POINT),
            started(supply_point=POINT),
            step("contract_terminated", "2024-06-01", cause="no_fault"),
            started(contract="C2", start_date="2024-06-01", supply_point=POINT),
        ]
    )
    assert [len(days_of(sqlite_ledger, each)) for each in ("C1", "C2")] == [17, 14]


def test_half_hours_of_an_unknown_contract_are_refused_once(sqlite_ledger):
    with pytest.raises(InputError, match="unknown contract 'C9'") as refusal:
        sqlite_ledger.record([started(), wide(MONTH), wide(MONTH, "b.csv", "C9")])
    assert [str(problem.place) for problem in refusal.value.problems] == ["b.csv:2"]


def one_slot(code, kwh, update=0):
    item = tags(JPMR00010=tags(JP06400=POINT, JP06122=0, JP06125=kwh))
    content = message(item, JP06116="20240515", JP06219=code)
    return Upload(f"W4111020240515{code:04}{update:02}0001.xml", content)


DAILY = Upload("W41120202405150000000001.xml", daily_message("20240515", [3, None]))
MONTHLY = Upload("W51220202406150000001.xml", message(monthly_point({"20240515": [4]}, 4)))


@pytest.mark.parametrize(
    ("files", "begins"),
    [
        ([one_slot(1, 1), one_slot(2, 2)], "1,2,,"),
        ([one_slot(1, 1), one_slot(1, 5, update=1), one_slot(2, 2)], "5,2,,"),
        ([one_slot(1, 1), DAILY], "3,,,"),
        ([one_slot(1, 1), one_slot(2, 2), MONTHLY], "4,,,"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_message_of_one_half_hour_gives_way_to_any_later_word(
    sqlite_ledger, files, begins, order
):
    sqlite_ledger.record([started(supply_point=POINT)])
    for file in files[::order]:
        sqlite_ledger.import_files(file)

    assert standing(sqlite_ledger)["2024-05-15"].startswith(begins)
    assert sqlite_ledger.import_files(*files).recorded == 0


def test_a_page_of_the_timeline_loses_no_day(sqlite_ledger):
    sqlite_ledger.record([started(), wide(MONTH), *half_hours("2024-07-01", "2024-07-04")])
    token = sqlite_ledger.access.create_token("operator").token
    with served(sqlite_ledger) as address, client_of(address, token) as client:
        events = follow(client, "/v1/contracts/C1/timeline", limit=5)
    assert sum(event["type"] == "half_hours" for event in events) == 34


def test_damaged_figures_are_reported_and_never_billed(sqlite_ledger):
    db = sqlite_ledger._store.location
    position = sqlite_ledger.record([started(), *indices(), wide(MONTH)]).position
    log = read_log(db)
    write_log(db, log | {position: log[position].with_text('"figures":"', '"figures":"AAAA')})

    assert sqlite_ledger.verify().faults[0].position == position
    with pytest.raises(StoreError, match="kenshin verify"):
        sqlite_ledger.run(FIRST_RUN)
