import pytest

from domain.kana import cut, to_kana
from kenshin import InputError
from tests.bank.files import account
from tests.support import started


@pytest.mark.parametrize(
    ("name", "kana"),
    [
        ("やまだ　しょうこ", "ﾔﾏﾀﾞ ｼﾖｳｺ"),
        ("ヴィーナス", "ｳﾞｲ-ﾅｽ"),
        ("ｷｬｯｼｭ･ﾎﾟｰﾄ", "ｷﾔﾂｼﾕ ﾎﾟ-ﾄ"),
        ("ハ゛ンハ゜ク", "ﾊﾞﾝﾊﾟｸ"),
        ("かをる ゐゑ", "ｶｵﾙ ｲｴ"),
        ("ａｂｃ  shop", "ABC SHOP"),
        ("株式会社　サクラ", "ｶ)ｻｸﾗ"),
        ("サクラ㈱", "ｻｸﾗ(ｶ"),
        ("サクラ有限会社トヤマ営業所", "ｻｸﾗ(ﾕ)ﾄﾔﾏ(ｴｲ"),
    ],
)
def test_a_name_is_converted_once_and_for_all(name, kana):
    assert to_kana(name) == kana
    assert to_kana(kana) == kana


def test_a_name_is_never_cut_between_a_kana_and_its_mark():
    assert [cut("ｱｲｶﾞｷ", length) for length in (2, 3, 4, 9)] == ["ｱｲ", "ｱｲ", "ｱｲｶﾞ", "ｱｲｶﾞｷ"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("holder", "山田 太郎"),
        ("holder", "A&B"),
        ("holder", "・"),
        ("bank_name", "みずほ銀行"),
        ("account_number", "12345671"),
        ("bank_code", "９"),
    ],
)
def test_what_a_bank_file_cannot_hold_is_refused(sqlite_ledger, field, value):
    with pytest.raises(InputError) as refusal:
        sqlite_ledger.record([started(), account(**{field: value})])
    assert [problem.field for problem in refusal.value.problems] == [field]
