"""An office's headers from the command line and over HTTP."""

from pathlib import Path

from tests.cli.conftest import kenshin  # noqa: F401
from tests.http.conftest import api, url  # noqa: F401

SHEET = "適用の年度\t賦課の単価\n2024\t3.49\n"
MEANINGS = {"適用の年度": "year", "賦課の単価": "賦課金単価"}


def test_from_the_command_line(kenshin):  # noqa: F811
    Path("単価.txt").write_text(SHEET, encoding="cp932")
    refused = kenshin("import", "単価.txt", "--json")
    assert (refused.status, refused.json["files"][0]["unknown_headers"]) == (1, list(MEANINGS))
    assert kenshin("headers", "map", "適用の年度").status == 2
    assert kenshin("headers", "map", *map("=".join, MEANINGS.items())).status == 0
    assert kenshin("import", "単価.txt", "--json").json["files"][0]["facts"] == {"levy": 1}
    assert kenshin("headers", "forget", "適用の年度").status == 0
    listed = kenshin("headers", "list", "--json").json_lines
    assert listed == [{"header": "賦課の単価", "means": "賦課金単価"}]


def test_over_http(api):  # noqa: F811
    files = {"file": ("単価.txt", SHEET.encode())}
    assert api.post("/v1/files", files=files).json()["files"][0]["unknown_headers"] == list(
        MEANINGS
    )
    assert api.post("/v1/headers", json=MEANINGS).json()["recorded"] == 2
    assert api.post("/v1/files", files=files).json()["recorded"] == 1
    assert api.delete("/v1/headers", params={"header": "適用の年度"}).status_code == 200
    assert [each["header"] for each in api.get("/v1/headers").json()["items"]] == ["賦課の単価"]
