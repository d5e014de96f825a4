"""The other names that offices use. A field's own name and its title need no entry here."""

from projections.books import DEFAULT_NAMES
from tariffs.areas import AREA_NAMES

# Headers, for every type that has the field. Words are parted by spaces.
HEADERS = {
    "type": "fact_type データ種別 事実の種類",
    "unit": "units 使用量単位 使用量の単位 電力量単位 金額単位 金額の単位 単価単位 計量単位",
    "reason": "訂正理由 修正理由 取消理由",
    "retracted": "取消 取り消し 取消フラグ",
    "contract": "contract_id contract_no contract_number ご契約番号 契約ID 契約No 契約コード"
    " 需給契約番号",
    "supply_point": "supply_point_id supply_point_number 供給地点特定番号 供給地点番号 供給地点"
    " 地点番号 地点特定番号",
    "customer": "customer_id お客様番号 お客さま番号 需要家番号 顧客ID 顧客コード",
    "name": "customer_name 氏名 お名前 名前 名義 契約者 契約者名 ご契約名義 ご契約者名 需要家名"
    " 顧客名 お客様名 お客さま名 契約者氏名 お客様氏名 顧客氏名",
    "kana": "フリガナ ふりがな カナ 氏名カナ 氏名(カナ) 氏名フリガナ 氏名(フリガナ) カナ氏名 契約者名カナ"
    " 契約者カナ 顧客名カナ お客様名カナ 契約名義(カナ) 契約者名(カナ)",
    "capacity_unit": "容量単位 契約容量単位 契約単位",
    "options": "option 契約オプション 付帯契約 割引オプション",
    "postcode": "zip zip_code postal_code 〒 需要場所郵便番号 使用場所郵便番号",
    "mailing_address": "送付先 郵送先 郵送先住所 請求書送付先 請求書送付先住所 請求先住所",
    "mailing_postcode": "送付先〒 郵送先郵便番号 請求書送付先郵便番号 請求先郵便番号",
    "phone": "tel telephone phone_number 電話 お電話番号 連絡先電話番号 連絡先電話"
    " 携帯 携帯電話 携帯番号 携帯電話番号",
    "email": "mail mail_address email_address メール Eメール Eメールアドレス 電子メール メアド",
    "series": "系列 単価系列 燃調系列",
    "first_block_yen": "最低料金分 最低料金分の燃調額 最低料金適用分",
    "includes_subsidy": "値引き込み 値引込 補助金込み",
    "address": "ご住所 需要場所 供給場所 使用場所 ご使用場所 需要場所住所",
    "plan": "plan_id プラン プラン名 プランID 契約プラン 契約種別 料金メニュー"
    " 新プラン 変更後プラン 料金プラン名 契約プラン名 ご契約プラン メニュー名 契約メニュー",
    "start_date": "契約開始日 需給開始日 使用開始日 開始日",
    "reading_day": "検針基準日 定例検針日 基本検針日",
    "capacity": "容量 契約A アンペア数 契約電流 契約アンペア アンペア 契約電力 変更後容量 変更後契約容量 新契約容量",
    "paper_statement": "紙明細 紙の明細 明細書郵送 紙請求書 郵送",
    "payment_method": "支払い方法 お支払方法 お支払い方法 決済方法 収納方法",
    "from": "from_date first_day 前回検針年月日 前回の検針日 使用期間開始日 ご使用期間開始日"
    " 使用期間(自) ご使用期間(自) 使用期間自 使用開始日 期間開始日"
    " 使用期間開始 期間(自) 検針日(前回) 前月検針日",
    "to": "to_date 今回検針年月日 今回の検針日 当月検針日 検針日(今回) 今月検針日",
    "kwh": "usage usage_kwh energy_kwh consumption consumption_kwh 使用電力量 電力量 電力使用量"
    " 電気使用量 ご使用量 今回使用量 当月使用量 月間使用量 確定使用量 今月使用量",
    "demand_kw": "demand max_demand 最大需要 最大電力 デマンド 最大デマンド",
    "month": "bill_month billing_month 請求年月 料金月 料金年月 月分",
    "received_date": "受領日",
    "area": "地域 供給エリア 供給区域 電力エリア",
    "year": "fiscal_year 適用年度 対象年度",
    "tariff": "tariff_id 約款",
    "notice_date": "通知年月日",
    "all_day": "全日平均 終日平均 24時間平均価格",
    "afternoon": "13~22時平均 13-22時平均 13時~22時平均 13:00~22:00平均",
    "window_end": "最終月 算定期間終了月",
    "crude": "原油",
    "coal": "石炭",
    "bank_code": "金融機関コード 銀行番号 金融機関番号 銀行CD 金融機関CD 引落銀行コード 引落銀行番号",
    "branch_code": "支店番号 店番 店番号 支店CD 引落支店コード 引落支店番号",
    "account_number": "口座No 引落口座番号 振替口座番号",
    "account_type": "種目 振替口座種目 預金種別 口座種別 科目 預金科目 口座種目 預金種類 口座種類",
    "holder": "振替口座名義 口座名義人 口座名義カナ 預金者名 名義人 口座名義(カナ) 口座名義人カナ 口座名義人(カナ)"
    " 口座名義フリガナ 名義人カナ 預金者名カナ",
    # These are not fields, but give one.
    "last_day": "last_date last_day_of_use 使用期間終了日 ご使用期間終了日 使用期間(至)"
    " ご使用期間(至) 使用期間至 使用終了日 期間終了日 最終使用日 使用最終日 最終供給日"
    " 使用期間終了 期間(至)",
    "days_of_use": "使用期間 ご使用期間",
    "cycle_last_day": "計量期間終了日",
    "previous_register": "前回指示数 前回指針 前回指示値 前回指針値 前月指示数 前月指針"
    " 指示数(前回) 指針(前回) 前回検針値",
    "current_register": "今回指示数 今回指針 今回指示値 今回指針値 当月指示数 当月指針"
    " 指示数(今回) 指針(今回) 今回検針値 今月指針 今月指示数",
    "multiplier": "乗率 meter_multiplier",
    "register_digits": "digits 桁数 計器桁数 指示数桁数",
    "removed_register": "取外指示数 取外し指示数 取外時指示数 取外し時指示数 取外指針 撤去指示数"
    " 撤去時指示数 旧計器指示数 旧計器取外指示数 旧計器最終指示数",
    "installed_register": "取付指示数 取付け指示数 取付時指示数 取付け時指示数 取付指針 設置指示数"
    " 新計器指示数 新計器取付指示数 新計器初期指示数",
    "new_multiplier": "新計器乗率 新乗率 取付計器乗率 新計器倍率 新倍率",
    "start": "start_time start_at datetime timestamp 開始日時 日時 計量日時 計測日時 測定日時",
    "time": "時刻 計量時刻 計測時刻 開始時刻 時間 時間帯",
    "time_code": "slot 時刻コード コマ",
}

HEADERS_BY_TYPE = {
    "capacity_changed": {"date": "変更日 容量変更日"},
    "plan_changed": {"date": "変更日 プラン変更日"},
    "terms_changed": {"date": "変更日"},
    "supply_suspended": {"date": "供給停止日"},
    "supply_resumed": {"date": "供給再開日"},
    "contract_terminated": {
        "date": "解約日 廃止日 契約終了日 需給終了日 供給終了日",
        "cause": "解約理由 解約事由 終了理由 廃止理由 事由",
        "notice_date": "申出日 解約申出日 解約通知日",
    },
    "outage": {"minutes": "時間 停電分数"},
    "payment": {
        "id": "payment_id 入金ID",
        "date": "支払日 入金年月日 入金日付",
        "yen": "入金金額 支払額",
    },
    "refund": {"id": "返金番号", "date": "返金日", "yen": "返金額 返金金額"},
    "deposit": {"yen": "保証金額"},
    "write_off": {"date": "貸倒日 償却日", "yen": "貸倒額 償却額"},
    "waiver": {"date": "免除日", "yen": "免除額"},
    "opening_balance": {"date": "基準日 移行日", "yen": "開始残高 期首残高 移行残高"},
    "levy": {
        "yen_per_kwh": "賦課金 再エネ賦課金 再エネ賦課金単価 再生可能エネルギー発電促進賦課金単価"
    },
    "subsidy": {"yen_per_kwh": "値引単価 補助単価 補助金単価 激変緩和単価"},
    "fuel_unit_price": {"yen_per_kwh": "燃調単価 燃料費調整額 燃料費等調整単価 燃調費単価"},
    "capacity_price": {"yen_per_kw": "容量拠出金単価"},
    "half_hours": {
        "kwh": "30分電力量 30分使用量",
        "date": "対象日 計量日 使用日 使用年月日",
    },
}

# Loose names: each counts only where no other column gives the field.
LOOSE_HEADERS = {
    "type": "種別 種類",
    "reason": "理由",
    "contract": "お客様番号 お客さま番号 需要家番号 顧客番号 契約者番号",
    "date": "日付 年月日 適用日 適用開始日",
    "from": "start start_date period_start 開始日",
    "to": "reading_date 検針日 検針年月日",
    "last_day": "終了日",
    "reading_day": "検針日",
    "id": "伝票番号",
    "yen": "amount 金額",
    "yen_per_kwh": "unit_price 単価",
    "yen_per_kw": "unit_price 単価",
    "year": "年",
}
LOOSE_HEADERS_BY_TYPE = {
    "spot_average": {"month": "対象月 対象年月 月"},
    "fuel_unit_price": {"month": "年月 適用月 適用年月 対象月 対象年月 月"},
    "reading": {"kwh": "合計使用量 使用量合計 総使用量"},
    "subsidy": {"month": "年月 適用月 適用年月 対象月 対象年月 月"},
    "contract_terminated": {"cause": "理由"},
    "payment": {
        "date": "振込日 収納日 領収日",
        "yen": "振込額 振込金額 収納額 収納金額 領収額 領収金額",
    },
    "contract_started": {"start_date": "供給開始年月日 利用開始日"},
}
# Looser still: each counts only where no loose name gives the field either.
LAST_RESORTS = {
    "contract": "顧客ID 顧客コード 顧客No 需要家ID 需要家コード お客様コード お客様ID お客様No",
    "plan": "メニュー",
    "from": "前回計量日",
    "to": "今回計量日",
    "kwh": "買電量",
    "yen_per_kwh": "円/kWh 低圧",
}

# A field that a sheet may spread over several columns, which are joined in the order here.
PARTS = {
    "name": ("姓", "名"),
    "kana": ("セイ", "メイ", "姓カナ", "名カナ"),
    "address": (
        *("都道府県", "市区町村", "市町村", "住所", "住所1", "町名", "町域", "町名番地", "番地"),
        *("住所2", "住所3", "建物名", "建物名部屋番号", "方書", "部屋番号"),
    ),
}
# A header that is nearly one of these is only listed: no bill depends on them.
NEVER_BILLED = (
    "unit",
    "postcode",
    "mailing_postcode",
    "phone",
    "email",
    "bank_name",
    "branch_name",
)
DITTO = "〃 同上 ″ 々"
SAME_ADDRESS = "同上 同左 同一 本人 自宅 需要場所 使用場所 住所と同じ 需要場所と同じ 使用場所と同じ"

TOTAL_OF_BANDS = ("合計", "計", "合計使用量", "使用量合計", "総使用量", "合計電力量", "total")

UNIT_OF_HEADER = {
    "契約a": "a",
    "アンペア数": "a",
    "契約電流": "a",
    "契約アンペア": "a",
    "アンペア": "a",
    "契約電力": "kw",
}

_AFTER_AN_AREA = ("", "エリア", "電力", "電力エリア", "電力管内", "電力(株)", "電力ネットワーク")
_TAXED = {"sale": "課税売上", "return": "売上返還", "bad_debt": "貸倒れ", "recovery": "貸倒回収"}
# Keywords in cells. The first of each is the one that templates and messages offer.
KEYWORDS = {
    **{str(area): " ".join(ja + end for end in _AFTER_AN_AREA) for area, ja in AREA_NAMES.items()},
    "customer": "お客さま都合 お客様都合 自己都合 需要家都合",
    "moving": "転居 引越 引越し 引っ越し 移転",
    "rebuilding": "建替え 建替 建て替え",
    "no_fault": "お客さまに責任なし お客様に責任なし 帰責事由なし",
    "breach": "契約違反 違反",
    "vacated": "無断退去 無断転居",
    "direct_debit": "口座振替 口振 口座引落 口座引き落とし 口座引落し 自動引落 自動振替 引落",
    "credit_card": "クレジットカード クレジット カード",
    "bank_transfer": "銀行振込 振込 振り込み 銀行振り込み",
    "convenience_store": "コンビニ払い コンビニ コンビニ払 コンビニ収納 コンビニエンスストア 払込票",
    "system": "システムプライス システム",
    "single_phase_100": "単相2線式100V 単相100V",
    "single_phase_200": "単相2線式200V 単相200V",
    "single_phase_3_wire": "単相3線式 単3 単相3線式100/200V",
    "three_phase": "三相3線式 三相 三相200V 三相3線式200V",
    "previous_month": "前月",
    "same_month_last_year": "前年同月",
    "previous_three_months": "前3か月平均 前3か月 前3ヶ月 前3月間",
    "equipment": "負荷設備",
    "replacement_meter": "取替後の計量器",
    "reference_meter": "参考計量器",
    "meter_error": "計量器の誤差",
    "received": "預り 預かり 受入",
    "applied": "充当",
    "returned": "返還",
    "reminder": "督促",
    "termination": "解除予告",
    "ordinary": "普通 普通預金 普 1 1:普通",
    "current": "当座 当座預金 当 2 2:当座",
    "tax_reserve": "納税準備 納税準備預金",
    "other": "その他 雑収入",
    "bank": "銀行 普通預金 振込 銀行振込 口座振替",
    "card": "クレジットカード クレジット カード",
    # What an account is for, by the name that it has until it is given another.
    **{role: name for role, name in DEFAULT_NAMES.items() if role not in ("bank", "other")},
    **{
        f"{kind}_{percent}": f"{ja}{percent}%" for kind, ja in _TAXED.items() for percent in (10, 8)
    },
    "outside": "対象外 不課税",
    "csv": "汎用CSV",
    "yayoi": "弥生会計 弥生",
    "moneyforward": "マネーフォワード",
}
YES = "はい true yes y 1 1.0 あり 有 有り する 要 希望 希望する 対象 該当 ○ 〇 ◯ ✓"
NO = "いいえ false no n 0 0.0 なし 無 無し しない 不要 希望しない 対象外 非該当 × ✕"

TYPE_NAMES = {
    "contract_started": "契約 新規契約 供給開始",
    "capacity_changed": "容量変更 契約容量変更",
    "plan_changed": "プラン変更 料金プラン変更",
    "terms_changed": "条件変更 契約条件変更",
    "supply_suspended": "停止",
    "supply_resumed": "再開",
    "contract_terminated": "解約 廃止",
    "reading": "検針値 検針結果",
    "usage_agreed": "協定",
    "outage": "停電",
    "levy": "再エネ賦課金 賦課金",
    "levy_reduction": "減免",
    "subsidy": "値引き 補助金 値引単価 補助単価 激変緩和 電気・ガス料金支援 電気料金支援 負担軽減支援",
    "fuel_unit_price": "燃料費調整 燃料費等調整 燃調 fuel",
    "spot_average": "JEPX スポット価格 エリアプライス",
    "fuel_prices": "貿易統計",
    "capacity_price": "供給能力維持費 容量拠出金",
    "refund": "払戻 払い戻し",
    "write_off": "貸倒 貸倒償却",
    "deposit": "預り金",
    "opening_balance": "期首残高 移行残高 繰越残高",
    "recovery": "償却債権取立",
    "reissue": "再発行",
}
