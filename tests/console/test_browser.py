"""The desk's main job in a real Chromium, on a server of the test's own."""

import json
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.clerk import SCRIPT
from tests.http.serving import served
from tests.support import CASES, lines_of

CASE = CASES / "refund-reread"  # September's 60 kWh turn out to be 260.
NO_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("KENSHIN_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names[:1] if names[0] else names[1:])), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("KENSHIN_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("needs Chromium: put it on PATH, or set KENSHIN_BROWSER to it")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=NO_NETWORK)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, ledger):
    """Signed in. It fails the test on a dialog, a breach of the policy or a request elsewhere."""
    with served(ledger) as url, browser.new_context(base_url=url, locale="ja-JP") as context:
        page, mishaps = context.new_page(), []
        page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        page.on(
            "console", lambda said: "Security Policy" in said.text and mishaps.append(said.text)
        )
        page.on("request", lambda sent: sent.url.startswith(url) or mishaps.append(sent.url))
        page.goto("/")
        page.get_by_label("トークン").fill(ledger.access.create_token("operator", "佐藤").token)
        page.keyboard.press("Enter")
        shows(page, "まだ契約がありません")
        yield page
        assert mishaps == []


def shows(page, words):
    """At a phone's width too, with nothing to scroll sideways to."""
    expect(page.get_by_role("main")).to_contain_text(words, timeout=60_000)
    page.wait_for_load_state()
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.set_viewport_size({"width": 1280, "height": 800})


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def upload(page, name, content):
    follow(page, "入力・取込")
    file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
    page.get_by_label("ファイル", exact=True).set_input_files(file)
    press(page, "取り込む")


def run(page, date, previewed):
    follow(page, "請求処理")
    page.get_by_label("請求日").fill(date)
    press(page, "プレビュー")
    shows(page, previewed)
    press(page, "この内容で確定")
    shows(page, "請求処理が完了しました")


def test_upload_preview_run_correction_and_dispute(page, ledger):
    facts = lines_of(CASE / "facts.jsonl")
    facts[0]["name"] = SCRIPT
    before, after = (lines_of(CASE / f)[0]["total"] for f in ("bills.jsonl", "bills-after.jsonl"))

    upload(page, "検針.csv", "契約番号,前回検針日,今回検針日,使用量\nC1,2024/8/15,2024/9/31,60\n")
    shows(page, "2行目")
    upload(page, f"{SCRIPT}.jsonl", "\n".join(map(json.dumps, facts)))
    shows(page, "13件を記録しました")
    run(page, "2024/11/20", "新しい請求3件")

    page.get_by_label("契約を検索").fill("alert")
    page.keyboard.press("Enter")
    shows(page, "「alert」の検索結果")
    follow(page, SCRIPT)
    shows(page, "月別の使用量")
    expect(page.get_by_role("heading", level=1)).to_contain_text(SCRIPT)

    follow(page, "2024年9月分")
    arithmetic = page.get_by_text("60kWh × 17.84円")
    expect(arithmetic).to_be_hidden()
    page.locator("summary", has_text="電力量料金").press("Enter")
    expect(arithmetic).to_be_visible()
    shows(page, "翌月への繰越")
    with page.expect_download() as download:
        follow(page, "請求書 PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")

    follow(page, "経緯と試算")
    page.get_by_label("お申し出の使用量").fill("２６０")
    press(page, "試算する")
    shows(page, f"{after:,}円")
    follow(page, "この使用量で検針を訂正")
    page.get_by_label("訂正理由").fill(SCRIPT)
    press(page, "訂正を記録")
    shows(page, "検針を訂正しました")
    run(page, "2024/11/25", "訂正の原因")

    page.goto("/dispute?contract=C1&month=2024-09")
    shows(page, f"60 kWh → 260 kWh 理由 {SCRIPT}")
    expect(page.locator(".waterfall")).to_contain_text(f"+{after - before:,}円")
    page.get_by_role("link", name="第1版").click()
    expect(page.get_by_role("heading", name="第1版の明細")).to_be_visible()
    assert {event.actor for event in ledger.timeline("C1")} == {"佐藤"}


def test_the_first_tab_stop_skips_to_the_content(page):
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="本文へ移動")).to_be_in_viewport()
    page.keyboard.press("Enter")
    expect(page.get_by_role("main")).to_be_focused()
    assert page.evaluate("document.cookie") == ""
