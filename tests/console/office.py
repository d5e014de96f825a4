"""An invented retailer's files, as its office would have them."""

import random
from datetime import date, timedelta
from itertools import pairwise

from tariffs.dates import add_months

TARIFF = """\
id = "mihon"
name = "見本でんき 料金表"
area = "tokyo"
rounding = { mode = "cut", clause = "供給約款4条" }
levy = { clause = "別表1", reduction_clause = "別表1(3)" }
agreed_usage = { clause = "供給約款17条" }
pair_limit = { clause = "供給約款12条" }
fraud = { times = 3, most_periods_if_unknown = 6, clause = "供給約款31条" }
proration = { clause = "供給約款19条" }
fuel = { clause = "別表2" }

[calendar]
holidays = ["saturday", "sunday", "national"]

[plans.b]
name = "おうちプラン"
supply = "lighting"
capacity = { unit = "A", clause = "料金表1" }
basic = { by_amperes = { 30 = "900", 40 = "1200", 50 = "1500" }, clause = "料金表2" }
energy = { tiers = [{ up_to = 120, price = "30" }, { price = "36" }], clause = "料金表3" }

[plans.night]
name = "よるとくプラン"
supply = "lighting"
capacity = { unit = "A", clause = "料金表1" }
basic = { by_amperes = { 30 = "900", 40 = "1200", 50 = "1500" }, clause = "料金表2" }

[plans.night.energy]
bands = [
    { name = "day", label = "平日昼間", hours = ["08:00-22:00"], days = "weekday", price = "39" },
    { name = "night", label = "夜間・休日", price = "28" },
]
clause = "料金表4"
"""
_FAMILIES = (
    "山田:ヤマダ 佐々木:ササキ 髙橋:タカハシ 田中:タナカ 伊藤:イトウ 渡邊:ワタナベ 中村:ナカムラ"
)
_FAMILIES += (
    " 小林:コバヤシ 加藤:カトウ 吉田:ヨシダ 山本:ヤマモト 松本:マツモト 井上:イノウエ 木村:キムラ"
)
_FAMILIES += " 清水:シミズ 森:モリ 池田:イケダ 橋本:ハシモト 石川:イシカワ"
_GIVEN = "太郎:タロウ 花子:ハナコ 健一:ケンイチ 美咲:ミサキ 大輔:ダイスケ 陽子:ヨウコ 直樹:ナオキ 恵:メグミ"
_GIVEN += " 和也:カズヤ 由美:ユミ 誠:マコト 彩:アヤ 隆:タカシ 真理:マリ 浩二:コウジ 桜:サクラ"
_METHODS = ("口座振替", "口座振替", "銀行振込", "クレジットカード", "口座振替", "銀行振込")
_SEASON = (1.3, 1.3, 1.1, 1.0, 0.9, 0.85, 1.0, 1.3, 1.25, 0.95, 0.9, 1.1)
ISSUER = {"name": "見本でんき株式会社", "registration_number": "T9234567890123"}
ISSUER |= {
    "address": "東京都見本区本町1-1",
    "contact": "03-0000-0000",
    "how_to_pay": "見本銀行 本店 当座 7654321",
}
BY_HALF_HOUR = 5  # The customer on the time-of-use plan.


def contract(n):
    return f"C{n:04}"


def name(n):
    """In kanji, and in kana."""
    families, given = _FAMILIES.split(), _GIVEN.split()
    parts = families[(n - 1) % len(families)].split(":"), given[(n - 1) % len(given)].split(":")
    return tuple(" ".join(each) for each in zip(*parts, strict=True))


def method(n):
    return _METHODS[(n - 1) % len(_METHODS)]


def sheet(header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return "".join(f"{line}\r\n" for line in lines).encode("cp932")


def customers(count, billing_from):
    header = "契約番号,契約名義,契約名義カナ,郵便番号,住所,電話番号,料金プラン,契約容量,供給開始日"
    header += ",請求開始日,基準検針日,支払方法,銀行コード,支店コード,預金種目,口座番号,口座名義"
    rows = []
    for n in range(1, count + 1):
        account = ("0009", "234", "普通", 1234000 + n, name(n)[1])
        rows.append(
            (
                *(contract(n), *name(n), f"100-{n:04}", f"東京都見本区本町{n % 5 + 1}丁目{n}番1号"),
                *(f"03-0000-{n:04}", "mihon/night" if n == BY_HALF_HOUR else "mihon/b", "30A"),
                *("2022/4/15", billing_from, 15, method(n)),
                *(account if method(n) == "口座振替" else [""] * 5),
            )
        )
    return sheet(header, rows)


def cards(count):
    payers = [n for n in range(1, count + 1) if method(n) == "クレジットカード"]
    return sheet("契約番号,カード会員ID", [(contract(n), f"M{n:06}") for n in payers])


def kwh(n, month):
    return round((200 + n * 37 % 160) * _SEASON[int(month[5:]) - 1])


def readings(count, *months, header="契約番号,前回検針日,今回検針日,使用量", slips=()):
    """Those of `slips` have a digit too many."""
    rows = [
        (
            contract(n),
            f"{add_months(month, -1)}-15",
            f"{month}-15",
            kwh(n, month) * 10 ** (n in slips),
        )
        for month in months
        for n in range(1, count + 1)
        if n != BY_HALF_HOUR
    ]
    return sheet(header, rows)


def half_hours(month):
    day, end = (date.fromisoformat(f"{each}-15") for each in (add_months(month, -1), month))
    chance, rows = random.Random(month), []
    while day < end:
        busy = {*range(13, 17), *range(36, 45), *(range(20, 36) if day.weekday() > 4 else ())}
        used = [
            chance.uniform(*((0.2, 0.6) if slot in busy else (0.05, 0.15))) for slot in range(48)
        ]
        rows.append((contract(BY_HALF_HOUR), day, *(f"{each:.2f}" for each in used)))
        day += timedelta(days=1)
    times = [f"{slot // 2}:{slot % 2 * 30:02}" for slot in range(49)]
    return sheet(
        ",".join(["契約番号,年月日", *(f"{a}～{b}" for a, b in pairwise(times))]),
        rows,
    )


def fuel(*months):
    rows = [("東京", month, f"-{6 + int(month[5:]) / 10:.2f}") for month in months]
    return sheet("エリア,請求月,燃料費調整単価", rows)
