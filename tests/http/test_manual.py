"""docs/api.md is true of the server."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def test_its_tables_name_every_route_with_its_role(api):
    served = {
        (method.upper(), path.removeprefix("/v1"), operation["x-role"])
        for path, operations in api.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
        if path != "/healthz"
    }
    named = {
        (method, path, role)
        for routes, role in re.findall(r"^\| (`[A-Z]+ /.*?) \| (\w+) \|", PAGE, re.MULTILINE)
        for method, path in re.findall(r"`(\w+) (\S+)`", routes)
    }
    assert named == served


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not on the PATH")
def test_its_requests_are_answered(sqlite_ledger, url):
    token = sqlite_ledger.access.create_token("operator").token
    environment = {**os.environ, "TOKEN": token, "no_proxy": "*"}
    recorded, run, journal = (
        json.loads(
            subprocess.check_output(
                command.replace("localhost:8000", url), shell=True, env=environment
            )
        )
        for command in re.findall(r"^curl .*", PAGE.replace("\\\n", ""), re.MULTILINE)
    )
    assert (recorded["recorded"], run["date"], journal["items"]) == (1, "2024-06-20", [])
