from tests.http.serving import RUN, billable, outcome


def test_a_held_bill_is_listed_in_the_sheet_and_freed_by_an_acceptance(api):
    def held_run():
        started = api.post("/v1/runs", json={**RUN, "hold_flagged": True})
        return outcome(api, started.headers["Location"]).json()

    api.post("/v1/facts", json=billable("C1", kwh=(3350,)))
    run = held_run()
    (flag,) = run["flags"]
    assert (run["issued"], flag["check"], flag["contract"]) == (0, "usage", "C1")
    assert flag["id"] in api.get("/v1/preview.csv", params=RUN).text

    asked = {**RUN, "flags": [flag["id"]], "why": "電話で確認"}
    assert api.post("/v1/acceptances", json={**asked, "flags": ["C1:0"]}).status_code == 404
    accepted = api.post("/v1/acceptances", json=asked).json()["items"]

    assert [(each["flag"], each["why"]) for each in accepted] == [(flag["id"], "電話で確認")]
    assert "経理" in accepted[0]["by"]
    assert api.get("/v1/acceptances").json()["items"] == accepted
    assert held_run()["issued"] == 1
