"""A released format's fixture, put back into either store as that release left it."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import psycopg

from tests import postgres

FOLDER = Path(__file__).parent


def _load(version, database):
    database.executescript((FOLDER / f"format-{version}.sql").read_bytes().decode())


def restore(version, db):
    """PostgreSQL's fixture is its tables alone. Their rows are the same as SQLite's."""
    db = str(db)
    if not db.startswith("postgresql"):
        with closing(sqlite3.connect(db)) as database:
            _load(version, database)
        return db
    with closing(sqlite3.connect(":memory:")) as rows, psycopg.connect(db) as connection:
        _load(version, rows)
        connection.execute((FOLDER / f"format-{version}.postgresql.sql").read_text())
        connection.execute("ALTER TABLE stored_events DISABLE TRIGGER USER")
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        for (table,) in tables.fetchall():
            columns = "*, rowid" if table == "stored_events" else "*"
            with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows.execute(f"SELECT {columns} FROM {table}"):
                    copy.write_row(row)
        connection.execute("ALTER TABLE stored_events ENABLE TRIGGER USER")
    return db


def layout_of(db):
    """Every statement that makes the ledger's tables, indexes and triggers."""
    if not db.startswith("postgresql"):
        with closing(sqlite3.connect(db)) as database:
            return sorted(
                sql for (sql,) in database.execute("SELECT sql FROM sqlite_master") if sql
            )
    command = [postgres.programs() / "pg_dump", "--schema-only", "--no-owner", "--no-acl", db]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    settings = ("--", "SET ", "SELECT pg_catalog", "\\")
    return [line for line in lines if line and not line.startswith(settings)]
