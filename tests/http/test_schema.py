"""Whatever is sent, no answer is a 500 or outside the OpenAPI document."""

import json
from urllib.parse import quote

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from api.http import bodies
from api.http.fact_schema import EXAMPLES
from tests.http.serving import ISSUER, RUN, billable, payment
from tests.support import reading

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES_AN_OPERATION = 8
KNOWN = {"contract": "C1", "month": "2024-06", "number": 1, "type": "reading", "id": "x"}
KNOWN |= {"date": "2024-08-01"}
HOSTILE = [
    "\0",
    "\ud800",
    "9" * 5000,
    10**30,
    -(10**30),
    "0001-01-01",
    "9999-12-31",
    "9999-12",
    "2098-12-31",
    "2098-12",
    "1951-01-01",
    "²",
]
BODIES = {
    "start_run": {"date": "2024-08-20", "dry_run": True, "previewed_at": 1},
    "quote": {"plan": "ft-hokuriku/b", "month": "2024-06", "kwh": 1, "capacity": 30},
    "close_month": {"month": "2024-01"},
    "name_account": {"role": "bank", "name": "当座預金", "sub_account": "本店", "reason": "変更"},
    "request_debits": {"date": "2024-09-27"},
    "assign_transfer": {"contract": "C1", "reason": "電話で確認"},
}


def fill(ledger):
    ledger.record([ISSUER, *billable("C1", kwh=(260, 300)), payment()])
    ledger.run(RUN["date"])
    ledger.record([reading("2024-05-15", "2024-06-15", 206, reason="Misread")])
    ledger.run(RUN["date"])


def test_schemathesis_finds_nothing(sqlite_ledger, url, api):
    fill(sqlite_ledger)
    schema = schemathesis.openapi.from_dict(api.get("/openapi.json").json())
    with requests.Session() as session:
        session.trust_env = False
        for found in schema.get_all_operations():
            fuzz(found.ok(), url, session, {"Authorization": api.headers["Authorization"]})


def fuzz(operation, url, session, headers):
    known = {name: value for name, value in KNOWN.items() if f"{{{name}}}" in operation.path}
    modes = schemathesis.GenerationMode
    cases = [operation.as_strategy(), operation.as_strategy(modes.NEGATIVE)]
    if known:  # Left to chance, it would seldom get past a 404.
        cases.insert(0, operation.as_strategy(path_parameters=known))

    @settings(
        max_examples=EXAMPLES_AN_OPERATION,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    @given(st.one_of(cases))
    def check(case):
        case.call_and_validate(url, session, headers, checks=CHECKS)

    check()


def hostile_requests(path, operation):
    """One value at a time is replaced, so that the rest lets it get as far as it can."""
    name = operation["operationId"]
    body = BODIES.get(name)
    for value in HOSTILE:
        escaped = quote(str(value), errors="surrogatepass")
        for parameter in operation.get("parameters", ()):
            if parameter["in"] == "path":
                yield path.format(**KNOWN | {parameter["name"]: escaped}), body
            elif parameter["in"] == "query":
                yield f"{path.format(**KNOWN)}?{parameter['name']}={escaped}", body
        for field in body or ():
            yield path.format(**KNOWN), body | {field: value}
        if name in ("record_facts", "what_if"):
            facts = [fact for example in EXAMPLES.values() for fact in example]
            spoilt = [fact | {field: value} for fact in facts for field in (*fact, str(value))]
            yield path.format(**KNOWN), spoilt


def test_nul_lone_surrogates_and_extremes_are_no_server_error(ledger, api_on_both_stores):
    api = api_on_both_stores
    fill(ledger)
    failed = [
        (method, target[:100], body)
        for path, operations in api.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
        for target, body in hostile_requests(path, operation)
        if api.request(method, target, content=body and json.dumps(body)).status_code >= 500
    ]
    assert failed == []


def test_openapi_types_every_fact_and_no_float(api):
    document = api.get("/openapi.json").json()
    assert '"type": "number"' not in json.dumps(document)
    body = document["paths"]["/v1/facts"]["post"]["requestBody"]["content"]["application/json"]
    assert body["schema"]["items"] == {"$ref": "#/components/schemas/Fact"}
    schema = document["components"]["schemas"]["ReadingInput"]
    assert schema["required"] == ["type", "contract", "from", "to", "kwh"]
    assert f"{bodies.MAX_JSON_BYTES // 10**6} MB" in document["info"]["description"]
