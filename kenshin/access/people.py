"""The people who may sign in to the console. There is no default name or password."""

import unicodedata
from datetime import UTC, datetime

from kenshin.access import passwords
from kenshin.arguments import checked
from kenshin.errors import ConflictError, NotFoundError
from kenshin.results.people import Person, PersonRole
from kenshin.store.database import Transaction
from kenshin.store.kept import PEOPLE, REVOCATIONS
from kenshin.store.log import timestamp
from kenshin.store.store import Store
from kenshin.validation import shown
from tariffs.fields import Name
from tariffs.text import Text

_LISTED = [name for name in PEOPLE.columns if name != "password"]


class People:
    def __init__(self, store: Store) -> None:
        self._store = store

    def everyone(self) -> list[Person]:
        """Those who were removed too, since the log still names them."""
        with self._store.read() as log:
            return listed(log.tx, "TRUE")

    def has_administrator(self) -> bool:
        with self._store.read() as log:
            return bool(_administrators(log.tx))

    def add(self, name: str, role: PersonRole, password: str, *, first: bool = False) -> Person:
        """Creates the ledger if there is none. `first` refuses once there is an administrator."""
        name, role = checked("name", Name, name), checked("role", PersonRole, role)
        passwords.refuse_weak(password, name)
        stored = passwords.hashed(password)
        self._store.create()
        with self._store.keep() as tx:
            if first and _administrators(tx):
                raise ConflictError(_SET_UP_ALREADY)
            if named(tx, name):
                raise ConflictError(
                    Text(
                        f"Someone is already named {shown(name)}; choose another name.",
                        f"「{name}」はすでに登録されています。別の名前にしてください。",
                    )
                )
            number = (tx.value("SELECT max(id) FROM people") or 0) + 1
            tx.insert(PEOPLE, [(number, name, role, stored, _now(), None)])
            return _found(tx, name)

    def set_role(self, name: str, role: PersonRole) -> Person:
        """It takes effect with their next request."""
        role = checked("role", PersonRole, role)
        with self._store.keep() as tx:
            person = _found(tx, name)
            if role != "administrator":
                _keep_an_administrator(tx, person)
            tx.execute("UPDATE people SET role = ? WHERE id = ?", role, person.id)
            return _found(tx, name)

    def set_password(self, name: str, password: str) -> Person:
        """Signs them out everywhere, and forgives their failed attempts."""
        passwords.refuse_weak(password, name)
        stored = passwords.hashed(password)
        with self._store.read() as log:
            person = _found(log.tx, name)
        self._shut_out(person)
        with self._store.keep() as tx:
            person = _found(tx, name)
            tx.execute("UPDATE people SET password = ? WHERE id = ?", stored, person.id)
        return person

    def remove(self, name: str) -> Person:
        """They are signed out at once, on every server."""
        with self._store.read() as log:
            _keep_an_administrator(log.tx, person := _found(log.tx, name))
        self._shut_out(person)
        with self._store.keep() as tx:
            _keep_an_administrator(tx, person)
            sql = "UPDATE people SET removed_at = ?, password = NULL WHERE id = ?"
            tx.execute(sql, _now(), person.id)
            return listed(tx, "id = ?", person.id)[0]

    def _shut_out(self, person: Person) -> None:
        """Revokes their password first, as the change itself may wait behind a long import."""
        with self._store.read() as log:
            digest = passwords.digest(stored_password(log.tx, person) or "")
        with self._store.access() as tx:
            tx.insert(REVOCATIONS, [(digest, _now())], on_conflict="DO NOTHING")
            tx.execute("DELETE FROM sign_ins WHERE person = ?", person.id)
            forgive(tx, person.name)


def stored_password(tx: Transaction, person: Person) -> str | None:
    stored: str | None = tx.value("SELECT password FROM people WHERE id = ?", person.id)
    return stored


def _now() -> str:
    return timestamp(datetime.now(UTC))


def listed(tx: Transaction, where: str, *parameters: object) -> list[Person]:
    columns = ", ".join(_LISTED)
    rows = tx.query(f"SELECT {columns} FROM people WHERE {where} ORDER BY id", *parameters)
    return [Person(**dict(zip(_LISTED, row, strict=True))) for row in rows]


def named(tx: Transaction, name: str) -> Person | None:
    present = listed(tx, "removed_at IS NULL")
    return next((each for each in present if name_key(each.name) == name_key(name)), None)


def name_key(name: str) -> str:
    """The same whatever the width, case or spacing. A digest, as a password may be typed here."""
    folded = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    return passwords.digest(folded)


def forgive(tx: Transaction, name: str) -> None:
    tx.execute("DELETE FROM sign_in_attempts WHERE name = ?", name_key(name))


def _found(tx: Transaction, name: str) -> Person:
    if person := named(tx, name):
        return person
    raise NotFoundError(
        Text(
            f"Nobody is named {shown(name)}; see `kenshin people list`.",
            f"{shown(name)} という利用者はいません。",
        )
    )


def _administrators(tx: Transaction) -> list[Person]:
    return listed(tx, "role = 'administrator' AND removed_at IS NULL")


def _keep_an_administrator(tx: Transaction, leaving: Person) -> None:
    if _administrators(tx) == [leaving]:
        raise ConflictError(
            Text(
                f"{leaving.name} is the only administrator; make someone else one first.",
                f"管理者は {leaving.name} さんだけです。先にほかの方を管理者にしてください。",
            )
        )


_SET_UP_ALREADY = Text(
    "There is an administrator already; ask them to add you.",
    "管理者はすでに登録されています。管理者に登録を依頼してください。",
)
