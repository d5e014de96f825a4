"""Whatever is sent, no answer is a 500 or outside the OpenAPI document."""

import json
import re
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
# What a body's field of this name is given, if the body requires it.
FIELDS = {
    **KNOWN,
    **{"plan": "ft-hokuriku/b", "kwh": 1, "role": "bank", "name": "当座預金", "text": "入電"},
    **{"reason": "変更", "why": "確認", "flags": ["x"], "shares": {"C1": 1}, "transfers": None},
    **{"month": "2024-01", "date": "2024-09-27"},
}
BESIDES = {"start_run": {"date": "2024-08-20", "dry_run": True}, "quote": {"capacity": 30}}


def fill(ledger):
    ledger.record([ISSUER, *billable("C1", kwh=(260, 300)), payment()])
    ledger.run(RUN["date"])
    ledger.record([reading("2024-05-15", "2024-06-15", 206, reason="Misread")])
    ledger.run(RUN["date"])


def test_schemathesis_finds_nothing(sqlite_ledger, url, api):
    fill(sqlite_ledger)
    schema = schemathesis.openapi.from_dict(api.get("/openapi.json").json())
    schema.validate()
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


def body_of(operation, schemas):
    """A body that would pass, and the names of all the fields that it could have."""
    model = re.search(r"schemas/(\w+)", json.dumps(operation.get("requestBody")))
    schema = schemas[model[1]] if model and operation["operationId"] != "import_files" else {}
    body = {name: FIELDS[name] for name in schema.get("required", ())}
    fields = schema.get("properties", {})
    return body | BESIDES.get(operation["operationId"], {}), fields


def hostile_requests(path, operation, schemas):
    """One value at a time is replaced, so that the rest lets it get as far as it can."""
    name, (body, fields) = operation["operationId"], body_of(operation, schemas)
    for value in HOSTILE:
        escaped = quote(str(value), errors="surrogatepass")
        for parameter in operation.get("parameters", ()):
            kind = parameter["schema"].get("type")
            if parameter["in"] == "path":
                yield path.format(**KNOWN | {parameter["name"]: escaped}), body
            # A flag and a page's bounds are the same everywhere, and schemathesis tries them.
            elif parameter["in"] == "query" and kind not in ("boolean", "integer"):
                yield f"{path.format(**KNOWN)}?{parameter['name']}={escaped}", body
        for field, schema in fields.items():
            if (kind := schema.get("type")) != "boolean":
                yield path.format(**KNOWN), body | {field: [value] if kind == "array" else value}
        if name in ("record_facts", "what_if"):
            facts = [fact for example in EXAMPLES.values() for fact in example]
            spoilt = [fact | {field: value} for fact in facts for field in (*fact, str(value))]
            yield path.format(**KNOWN), spoilt


def test_nul_lone_surrogates_and_extremes_are_no_server_error(ledger, api_on_both_stores):
    api = api_on_both_stores
    fill(ledger)
    document = api.get("/openapi.json").json()
    failed = [
        (method, target[:100], body)
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        for target, body in hostile_requests(path, operation, document["components"]["schemas"])
        if api.request(method, target, content=json.dumps(body) if body else None).status_code
        >= 500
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
