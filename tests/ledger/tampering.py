"""A test ledger's database, reached as its administrator could, past Kenshin."""

import json
import sqlite3
from contextlib import closing
from hashlib import sha256
from typing import NamedTuple

import psycopg


class Stored(NamedTuple):
    stream: str
    version: int
    topic: str
    state: bytes

    def with_text(self, old, new):
        assert old.encode() in self.state
        return self._replace(state=self.state.replace(old.encode(), new.encode(), 1))

    def erased(self):
        return self._replace(state=self.state.partition(b',"data":')[0] + b',"data":null}')


def on_postgres(db):
    return db.startswith("postgres")


def sql(db, statement, *rows):
    """Runs it once, or once for each row."""
    connect = psycopg.connect if on_postgres(db) else sqlite3.connect
    with closing(connect(db)) as connection:
        cursor = connection.cursor()
        if rows:
            cursor.executemany(statement.replace("?", "%s") if on_postgres(db) else statement, rows)
        else:
            cursor.execute(statement)
        found = cursor.fetchall() if cursor.description else None
        connection.commit()
        return found


def _columns(db):
    position = "notification_id" if on_postgres(db) else "rowid"
    return f"{position}, originator_id, originator_version, topic, state"


def read_log(db):
    """The events by position."""
    rows = sql(db, f"SELECT {_columns(db)} FROM stored_events ORDER BY 1")
    return {position: Stored(*rest) for position, *rest in rows}


def write_log(db, log):
    if on_postgres(db):
        sql(db, "ALTER TABLE stored_events DISABLE TRIGGER USER")
    else:
        for action in ("delete", "insert"):
            sql(db, f"DROP TRIGGER IF EXISTS stored_events_refuse_{action}")
    sql(db, "DELETE FROM stored_events")
    rows = [(position, *event) for position, event in log.items()]
    sql(db, f"INSERT INTO stored_events ({_columns(db)}) VALUES (?, ?, ?, ?, ?)", *rows)


def first(log, topic):
    return next(position for position, event in log.items() if event.topic == topic)


def renumbered(events):
    return dict(enumerate(events, start=1))


def rechained(log):
    """With every hash worked out again from the stored format, without Kenshin's code."""
    previous, chained = "0" * 64, {}
    for position, event in log.items():
        after_digest = event.state.decode().partition(',"stamp":')[2]
        _, stamp_length = json.JSONDecoder().raw_decode(after_digest)
        stamp = after_digest[:stamp_length]
        data = after_digest[stamp_length:].removeprefix(',"data":').removesuffix("}")
        digest = sha256(data.encode()).hexdigest()
        covered = [previous, position, event.stream, event.version, event.topic, stamp, digest]
        previous = sha256("\n".join(map(str, covered)).encode()).hexdigest()
        state = f'{{"hash":"{previous}","digest":"{digest}","stamp":{stamp},"data":{data}}}'
        chained[position] = event._replace(state=state.encode())
    return chained
