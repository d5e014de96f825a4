"""Who may sign in, and the tokens that programs use."""

from typing import Any

from starlette.responses import Response

from api.console.blocks import Ask, Column, Form, Link, Note, Pairs, Table, Tag
from api.console.confirming import confirm
from api.console.desk import RefusedError
from api.console.pages.signing_in import PASSWORD_HINT, by_password, entering, new_password
from api.console.templating import url
from api.console.visit import Visit
from api.console.wording import ROLES

_MAY = {
    "operator": "記録、請求処理、ファイルの出力ができます",
    "reader": "見るだけです。口座番号は末尾だけを表示します",
    "accounting": "仕訳と帳票だけを見られます。お客さまの名前や住所は表示しません",
    "administrator": "担当者の権限に加えて、利用者とトークンを管理できます",
}
_CHOICES = {role: ROLES[role] for role in _MAY}


def _password_twice(label: str) -> list[Ask]:
    return [
        Ask("password", label, kind="password", hint=PASSWORD_HINT),
        Ask("again", f"{label}（確認）", kind="password"),
    ]


def everyone(visit: Visit) -> Response:
    access = visit.ledger.access
    restored = access.restored_warning()
    columns = [
        Column("名前", "name"),
        Column("権限", lambda each: ROLES[each.role]),
        Column("登録日時", "created_at", "moment"),
        Column("状態", lambda each: Tag("削除済み") if each.removed_at else Tag("有効", "good")),
        Column(
            "操作",
            lambda each: None if each.removed_at else Link("変更", url("/person", name=each.name)),
            "link",
        ),
    ]
    asks = [Ask("name", "名前", hint="ログインと、記録の担当者名に使います。")]
    asks += [Ask("role", "権限", choices=_CHOICES), *_password_twice("パスワード")]
    return visit.report(
        "利用者",
        restored and Form({"checked": "確認しました"}, title="複製された台帳です", text=_RESTORED),
        Table("ログインできる人", access.people.everyone(), columns),
        Form({"add": "追加する"}, asks, "利用者を追加"),
        Pairs("権限の違い", {ROLES[role]: may for role, may in _MAY.items()}),
    )


def add(visit: Visit) -> Response:
    role: Any = visit.asked("role")
    added = visit.ledger.access.people.add(visit.asked("name"), role, new_password(visit))
    return visit.done(f"{added.name} さんを追加しました。パスワードをご本人に伝えてください。")


def checked(visit: Visit) -> Response:
    visit.ledger.access.confirm_tokens()
    return visit.done("利用者とトークンを確認済みにしました。")


def person(visit: Visit) -> Response:
    present = (each for each in visit.ledger.access.people.everyone() if not each.removed_at)
    found = next((each for each in present if each.name == visit.asked("name")), None)
    if found is None:
        raise RefusedError(404, "この名前の利用者はいません。")
    return visit.report(
        f"{found.name} さん",
        Form({"role": "権限を変更"}, [Ask("role", "権限", found.role, choices=_CHOICES)], "権限"),
        Form(
            {"password": "パスワードを再設定"},
            _password_twice("新しいパスワード"),
            "パスワード",
            "再設定すると、すべての端末からログアウトします。ログインの失敗による制限も解除されます。",
        ),
        Form({"remove": "削除する"}, title="利用者の削除", text="記録に残る担当者名は消えません。"),
        links=[Link("利用者の一覧へ", "/people")],
    )


def set_role(visit: Visit) -> Response:
    role: Any = visit.asked("role")
    changed = visit.ledger.access.people.set_role(visit.asked("name"), role)
    myself = changed.id == visit.who.person
    return visit.done(f"{changed.name} さんの権限を変更しました。", "/" if myself else "/people")


def reset_password(visit: Visit) -> Response:
    changed = visit.ledger.access.people.set_password(visit.asked("name"), new_password(visit))
    return visit.done(f"{changed.name} さんのパスワードを再設定しました。", "/people")


def remove(visit: Visit) -> Response:
    name = visit.asked("name")
    text = "すぐにログアウトされ、ログインできなくなります。"
    confirm(visit, f"{name} さんを削除しますか", text=text, button="削除する")
    visit.ledger.access.people.remove(name)
    return visit.done(f"{name} さんを削除しました。", "/people")


def own_password(visit: Visit) -> Response:
    if visit.who.person is None:
        return visit.report(
            "パスワード", Note("トークンでのログインには、パスワードがありません。")
        )
    asks = [
        Ask("current", "現在のパスワード", kind="password"),
        *_password_twice("新しいパスワード"),
    ]
    text = "変更すると、ほかの端末からはログアウトします。"
    done = (
        Note("パスワードを変更しました。") if visit.asked("changed") and not visit.refused else None
    )
    return visit.report(
        "パスワード", done, Form({"change": "変更する"}, asks, "自分のパスワードを変更", text)
    )


def change_own_password(visit: Visit) -> Response:
    if visit.who.person is None:
        raise RefusedError(403, "トークンでは、パスワードを変更できません。")
    name, access = visit.who.name, visit.ledger.access
    access.sign_ins.close(by_password(visit, name, "current"))
    access.people.set_password(name, new_password(visit))
    secret = by_password(visit, name, "password")
    return entering(visit, secret, url("/password", changed=1))


def tokens(visit: Visit, created: Note | None = None) -> Response:
    columns = [
        Column("名前", "name"),
        Column("権限", lambda each: ROLES[each.role]),
        Column("発行日時", "created_at", "moment"),
        Column("状態", lambda each: Tag("失効") if each.revoked_at else Tag("有効", "good")),
    ]
    roles = {role: title for role, title in _CHOICES.items() if role != "administrator"}
    asks = [
        Ask("name", "名前", hint="例: 会計システム"),
        Ask("role", "権限", "reader", choices=roles),
    ]
    return visit.report(
        "トークン",
        created,
        Table(
            "発行したトークン",
            visit.ledger.access.tokens(),
            columns,
            empty="まだ発行していません",
            form=Form({"revoke": "選んだトークンを失効させる"}),
            key=lambda each: None if each.revoked_at else each.id,
        ),
        Form({"create": "発行する"}, asks, "トークンを発行"),
        lead="ほかのシステムが台帳に接続するときに使います。",
    )


def create_token(visit: Visit) -> Response:
    role: Any = visit.asked("role")
    created = visit.ledger.access.create_token(role, visit.asked("name"))
    note = Note("トークンを発行しました。表示されるのは今回だけです。", [created.token], "warn")
    return tokens(visit, note)


def revoke_tokens(visit: Visit) -> Response:
    access = visit.ledger.access
    chosen = [each for each in access.tokens() if str(each.id) in visit.chosen]
    confirm(
        visit,
        "トークンを失効させますか",
        Table("失効させるトークン", chosen, [Column("名前", "name")]),
        text="これを使っているシステムは、すぐに接続できなくなります。元には戻せません。",
        button="失効させる",
    )
    for each in chosen:
        access.revoke_token(each.id)
    return visit.done(f"{len(chosen)}件のトークンを失効させました。")


_RESTORED = (
    "複製の後に削除した利用者や失効させたトークンが、この台帳では有効なままです。"
    "利用者とトークンの一覧を確認してください。"
)
