"""The arguments and options that commands share, and their checks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from api.cli.language import tr
from kenshin import ArgumentError
from kenshin.arguments import a_month, day_or_today

_SQLITE = b"SQLite format 3\0"


def option(en: str, ja: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=tr(en, ja), **settings)


def argument(en: str, ja: str, **settings: Any) -> Any:
    return typer.Argument(help=tr(en, ja), **settings)


def day_option(en: str, ja: str) -> Any:
    return option(en, ja, metavar="YYYY-MM-DD", callback=_check_date)


def month_option(en: str, ja: str) -> Any:
    return option(en, ja, metavar="YYYY-MM", callback=_check_month)


def month_argument(en: str, ja: str) -> Any:
    return argument(en, ja, callback=_check_month)


def out_option(en: str, ja: str) -> Any:
    return option(en, ja, callback=_check_out)


def wrong_call(en: str, ja: str, *, flag: str | None = None) -> typer.BadParameter:
    """It exits with 2, where a refusal exits with 1."""
    return typer.BadParameter(tr(en, ja), param_hint=flag)


def _check_date(value: str | None) -> str | None:
    with _as_wrong_call():
        return value and str(day_or_today(value))


def _check_month(value: str | None) -> str | None:
    with _as_wrong_call():
        return value and a_month(value)


def _check_bound(value: str | None) -> str | None:
    return (_check_month if len(value or "") == len("2024-05") else _check_date)(value)


def _check_out(path: Path | None) -> Path | None:
    """As the call is parsed, so that it refuses before anything is recorded."""
    if path and path.suffix.lower() in (".xlsx", ".xls"):
        raise wrong_call(
            f"Excel would not open text named {path.suffix}; name it .csv",
            f"拡張子が {path.suffix} では Excel で開けません。.csv にしてください",
        )
    with suppress(OSError):  # Writing it will say what is wrong.
        if path and path.is_file():
            with path.open("rb") as file:
                if file.read(len(_SQLITE)) == _SQLITE:
                    raise wrong_call(
                        f"{path} is a database, and would be destroyed",
                        f"{path} はデータベースのため、上書きできません",
                    )
    return path


@contextmanager
def _as_wrong_call() -> Iterator[None]:
    try:
        yield
    except ArgumentError as error:
        raise typer.BadParameter(tr(*error.text).removeprefix(f"{error.name}: ")) from None


Json = Annotated[
    bool, option("Print JSON, for programs.", "プログラム向けに JSON で出力します。", "--json")
]
Csv = Annotated[
    bool, option("Write CSV for Japanese Excel.", "Excel 用の CSV で出力します。", "--csv")
]
DryRun = Annotated[
    bool,
    option("Show it, and write nothing.", "内容を表示するだけで、何も記録しません。", "--dry-run"),
]
Contract = Annotated[
    str, argument("A contract, or its supply point.", "契約番号か供給地点特定番号。")
]
OnlyContract = Annotated[str | None, option("Only this contract's.", "この契約の分に絞ります。")]
Month = Annotated[str, month_argument("A bill month, YYYY-MM.", "請求月（YYYY-MM）。")]
OnlyMonth = Annotated[
    str | None, month_option("Only this bill month's.", "この請求月の分に絞ります。")
]
Date = Annotated[
    str | None, day_option("Default: today in Japan.", "日付。省略すると日本時間の今日。")
]
First = Annotated[
    str | None, option("The first day or month.", "最初の日か月。", "--from", callback=_check_bound)
]
Last = Annotated[
    str | None,
    option(
        "The last day or month, included.",
        "最後の日か月（その日・月を含む）。",
        "--to",
        callback=_check_bound,
    ),
]
AsOf = Annotated[
    str | None,
    option(
        "A log position, or a time (Japan's unless it says).",
        "この時点の内容を表示します。記録番号か日時（指定がなければ日本時間）。",
    ),
]
AllRevisions = Annotated[
    bool, option("Superseded ones too.", "訂正前の版も含めます。", "--all-revisions")
]
Reason = Annotated[str, option("Why, for the log.", "記録に残す理由。")]
Out = Annotated[
    Path | None,
    out_option(
        "Write here instead of to standard output.", "出力先のファイル。省略すると標準出力。"
    ),
]
WhatIf = Annotated[
    list[Path] | None,
    option(
        "What-if facts; nothing is recorded.",
        "試算に使うファイル。記録はしません。",
        "--with",
        readable=False,
    ),
]
Workers = Annotated[
    int | None,
    option(
        "Processes. Default: as many as the work and the cores are worth.",
        "プロセスの数。省略すると処理量とコア数から決めます。",
        min=1,
        max=61,
        metavar="N",
    ),
]
Scheduler = Annotated[
    str | None, option("A Dask scheduler's address.", "Dask スケジューラーのアドレス。")
]
