"""The desk's work in a real Chromium, on a server of the test's own."""

import csv
import io
import json
import os
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from domain.kana import to_kana
from tests.bank import files as bank
from tests.console import chromium, office
from tests.console.clerk import PASSWORD, SCRIPT
from tests.http.serving import serve_command, served
from tests.support import CASES, lines_of

CASE = CASES / "refund-reread"  # September's 60 kWh turn out to be 260.


@pytest.fixture(scope="module")
def browser():
    if chromium.path() is None:
        give_up = pytest.fail if os.environ.get("KENSHIN_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("needs Chromium: put it on PATH, or set KENSHIN_BROWSER to it")
    with sync_playwright() as playwright:
        launched = chromium.launch(playwright)
        yield launched
        launched.close()


@contextmanager
def watched(browser, url):
    """A page that fails the test on a dialog, a breach of the policy or a request elsewhere."""
    with browser.new_context(base_url=url, locale="ja-JP") as context:
        page, mishaps = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        page.on(
            "console", lambda said: "Security Policy" in said.text and mishaps.append(said.text)
        )
        page.on("request", lambda sent: sent.url.startswith(url) or mishaps.append(sent.url))
        try:
            yield page
        except Exception:
            print(page.url, page.locator("main").inner_text())
            raise
        assert mishaps == []


@pytest.fixture
def page(browser, ledger):
    """Signed in with a token."""
    with served(ledger) as url, watched(browser, url) as page:
        page.goto("/")
        token = ledger.access.create_token("operator", "佐藤").token
        page.get_by_label("トークン", exact=True).fill(token)
        page.keyboard.press("Enter")
        shows(page, "まだ契約がありません")
        yield page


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


def fill(page, typed):
    for label, value in typed.items():
        control = page.get_by_label(re.compile(f"^{re.escape(label)}( 任意)?$")).first
        is_choice = control.evaluate("each => each.tagName") == "SELECT"
        control.select_option(label=value) if is_choice else control.fill(value)


def upload(page, files):
    follow(page, "入力・取込")
    chosen = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
    page.get_by_label("ファイル", exact=True).set_input_files(chosen)
    press(page, "取り込む")


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=re.compile(name)).first.click()
    return started.value.path().read_bytes()


def next_step(page, title, says=""):
    """Follows the month's page, which must lead to this step."""
    follow(page, "今月の仕事")
    step = page.locator("[aria-current=step]")
    expect(step).to_contain_text(re.compile(f"^\\s*{title}.*{says}", re.DOTALL), timeout=60_000)
    step.get_by_role("link").first.click()


def review(page, date, previewed):
    follow(page, "請求")
    fill(page, {"請求日": date})
    press(page, "計算し直す")
    shows(page, previewed)


def run(page):
    press(page, "この内容で確定")
    shows(page, "請求処理が完了しました")


def june_bill(n):
    """By the office's tariff: 900 yen, 30 and then 36 a kWh, fuel at -6.60, and a levy of 3.49."""
    kwh = office.kwh(n, "2024-06")
    return (90_000 + 120 * 3000 + (kwh - 120) * 3600 - kwh * 660) // 100 + kwh * 349 // 100


def test_a_whole_month_with_no_command_but_serve(browser, tmp_path):
    log = tmp_path / "serve.log"
    with serve_command(tmp_path / "new.db", log) as url, watched(browser, url) as page:
        page.goto(re.search(r"http\S+welcome\S+", log.read_text(encoding="utf-8"))[0])
        fill(page, {"名前": "佐藤", "パスワード": PASSWORD, "パスワード（確認）": PASSWORD})
        press(page, "登録してはじめる")
        set_up(page)
        bill(page)
        collect(page)
        close(page)


def set_up(page):
    """Customers 1 and 2 pay by debit, 3 by transfer and 4 by card. 3 brings a debt along."""
    follow(page, "登録する : 請求書の発行者")
    fill(page, {"事業者名": "見本でんき", "登録番号": office.ISSUER["registration_number"]})
    press(page, "記録する")
    follow(page, "登録する : 収納口座")
    fill(
        page, {"銀行コード": "0001", "支店コード": "100", "口座番号": "7654321", "預金種目": "当座"}
    )
    fill(page, {"委託者コード": "1234567890", "委託者名": "ミホンデンキ"})
    press(page, "記録する")
    follow(page, "料金表を作る : 料金表")
    fill(page, {"料金表": office.TARIFF})
    press(page, "内容を確認")
    press(page, "この内容で記録する")
    shows(page, "1件を記録しました")
    debt = office.sheet("データ種別,契約番号,日付,金額", [("開始残高", "C0003", "2024/5/15", 1000)])
    moving = {"顧客台帳.csv": office.customers(4, "2024/5/15"), "カード.csv": office.cards(4)}
    moving |= {"残高.csv": debt, "過去.csv": office.readings(4, "2024-03", "2024-04", "2024-05")}
    upload(page, moving)
    shows(page, "20件を記録しました")


def bill(page):
    next_step(page, "ファイルの取込")
    ours = office.readings(4, "2024-06", header="契約番号,前回検針日,今回検針日,今月分", slips=[2])
    upload(page, {"6月.csv": ours, "燃料費.csv": office.fuel("2024-06")})
    fill(page, {"今月分": "使用量(kWh)"})
    press(page, "覚えて、読み直す")
    press(page, "この内容で記録する")
    shows(page, "5件を記録しました")

    review(page, "2024/6/20", "未登録の単価・指標")
    follow(page, "入力する")
    fill(page, {"年度": "2024", "賦課金単価": "3.49"})
    press(page, "記録する")
    review(page, "2024/6/20", "新しい請求3件")
    follow(page, "検針を訂正")
    fill(page, {"使用量": str(office.kwh(2, "2024-06")), "訂正理由": "桁の誤り"})
    press(page, "訂正を記録")
    review(page, "2024/6/20", f"合計 {sum(map(june_bill, range(1, 5))):,}円")
    run(page)

    follow(page, "請求書の出力へ")
    press(page, "請求書を出力")
    printed = "".join(
        each.extract_text() for each in PdfReader(io.BytesIO(download(page, r"\.pdf"))).pages
    )
    assert all(f"{june_bill(n):,}" in printed for n in range(1, 5))


def collect(page):
    requests = []
    for method in ("口座振替", "クレジットカード"):
        follow(page, "入金")
        fill(page, {"方法": method, "引落日・請求日": "2024/6/27"})
        press(page, "対象を表示")
        shows(page, f"2024/06/27 の{method}として")
        press(page, "依頼のファイルを作成")
        requests.append(download(page, "依頼のファイル"))
    assert f"{june_bill(1):010}".encode() in requests[0]
    header, *rows = csv.reader(requests[1].decode("utf-8-sig").splitlines())
    charged = office.sheet(",".join([*header, "結果"]), [[*row, "成功"] for row in rows])
    paid = bank.line(june_bill(3) + 1000, to_kana(office.name(3)[1]), date="060628")
    answers = {"振替結果.txt": bank.result_of(requests[0], 0, 1), "入金.txt": bank.notice(paid)}
    upload(page, answers | {"カード結果.csv": charged})
    press(page, "この内容で記録する")  # It points out the failed debit and the waiting transfer.
    shows(page, "件を記録しました")
    follow(page, "入金")
    follow(page, "振込の確認")
    press(page, "選んだ振込を入金にする")
    shows(page, "1件の振込を入金にしました")

    follow(page, "督促")
    fill(page, {"通知の日付": "2024/8/1"})
    press(page, "対象を表示")
    shows(page, "2024/08/01 付けで 1通")
    press(page, "通知を作成")
    letter = PdfReader(io.BytesIO(download(page, "この日の通知"))).pages[0].extract_text()
    assert ("佐々木" in letter, f"{june_bill(2):,}" in letter) == (True, True)


def close(page):
    follow(page, "締め")
    press(page, "2024年6月を締める")
    shows(page, "元に戻せません")
    press(page, "締める")
    follow(page, "仕訳の出力へ")
    press(page, "ファイルを作成")
    journal = list(csv.DictReader(download(page, r"\.csv").decode("utf-8-sig").splitlines()))
    owed = [
        int(row["debit"] or 0) - int(row["credit"] or 0)
        for row in journal
        if row["account"] == "売掛金"
    ]
    assert sum(owed) == june_bill(2)
    follow(page, "台帳の点検")
    press(page, "点検する")
    shows(page, "問題はありませんでした")
    follow(page, "今月の仕事")
    for title in ("請求処理", "請求書の出力", "振替・カードの依頼", "締め", "仕訳の出力"):
        step = page.get_by_role("listitem").filter(has=page.get_by_role("heading", name=title))
        expect(step).to_contain_text("済み", timeout=60_000)


def test_a_dispute_leads_to_a_correction_and_its_cause(page, ledger):
    facts = lines_of(CASE / "facts.jsonl")
    facts[0]["name"] = SCRIPT
    before, after = (lines_of(CASE / f)[0]["total"] for f in ("bills.jsonl", "bills-after.jsonl"))
    upload(page, {f"{SCRIPT}.jsonl": "\n".join(map(json.dumps, facts)).encode()})
    shows(page, "13件を記録しました")
    ledger.acting_as("佐藤").run("2024-11-20")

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
    assert download(page, "請求書 PDF").startswith(b"%PDF")

    follow(page, "経緯と試算")
    page.get_by_label("お申し出の使用量").fill("２６０")
    press(page, "試算する")
    shows(page, f"{after:,}円")
    follow(page, "この使用量で検針を訂正")
    page.get_by_label("訂正理由").fill(SCRIPT)
    press(page, "訂正を記録")
    shows(page, "検針を訂正しました")
    page.goto("/run?date=2024-11-25&issue_flagged=1")
    shows(page, "訂正の原因")
    run(page)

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
