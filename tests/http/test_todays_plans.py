from tests.rules.billing import flat, levy
from tests.rules.examples import contract, example, free_fuel, used

JULY = "/v1/contracts/C1/bills/2024-07"


def test_a_time_of_use_plan_is_billed_looked_into_and_quoted(api):
    half_hours = used("2024-05-15", "2024-07-15", {}, otherwise="0.25")
    start = contract("time-of-use/smart", capacity=6)
    facts = list(flat([example("time-of-use"), levy(0), free_fuel(), start, half_hours]))
    api.post("/v1/facts", json=facts).raise_for_status()
    api.post("/v1/runs", json={"date": "2024-07-20"}).raise_for_status()

    assert [band["kwh"] for band in api.get(JULY).json()["bands"]] == [35, 105, 220]
    assert len(api.get(f"{JULY}/half-hours").json()["half_hours"]) == 30 * 48
    assert api.get(f"{JULY}/why").json()["last_month"]["change"] == 13415 - 13795
    asked = {"plan": start["plan"], "month": "2024-07", "kwh": 100, "capacity": 6}
    quoted = api.post("/v1/quote", json=asked | {"bands_kwh": {"night": 100}})
    assert quoted.json()["total"] == 1450 + 2860
