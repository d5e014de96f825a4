"""How much a file may hold. Each limit is far above real use, and is checked before the cost."""

from kenshin.formats.source import UnreadableError

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_PACKING_RATIO = 500  # Deflate reaches 1,000 only on one pattern repeated.
ANY_RATIO_BYTES = 20_000_000
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_NESTING = 3
MAX_NESTING = 32
MAX_LINE_CHARACTERS = 1_000_000
MAX_CELL_CHARACTERS = 32_767  # As in Excel.
MAX_NUMBER_CHARACTERS = 64
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 20_000_000  # From A1 to the last row and column, blank ones included.
ANY_SPARSE_CELLS = 4_000_000
MAX_TITLE_ROWS = 50


def too_large() -> UnreadableError:
    megabytes = MAX_FILE_BYTES // 1_000_000
    return UnreadableError(
        f"is larger than the limit of {megabytes} MB; split it into several files",
        f"上限の{megabytes}MBを超えています。複数のファイルに分けてください",
    )


def too_long(row: int) -> UnreadableError:
    return UnreadableError(
        f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters",
        f"1行の長さが上限の{MAX_LINE_CHARACTERS:,}文字を超えています",
        row=row,
    )


def cell_too_long(row: int | None = None) -> UnreadableError:
    return UnreadableError(
        f"a value is longer than the limit of {MAX_CELL_CHARACTERS:,} characters",
        f"値の長さが上限の{MAX_CELL_CHARACTERS:,}文字を超えています",
        row=row,
    )


def too_deep(row: int | None) -> UnreadableError:
    return UnreadableError(
        f"is nested deeper than the limit of {MAX_NESTING} levels",
        f"入れ子が上限の{MAX_NESTING}段を超えています",
        row=row,
    )


def too_wide(row: int | None) -> UnreadableError:
    return UnreadableError(
        f"has more than the limit of {MAX_COLUMNS:,} columns; delete those right of the table",
        f"列数が上限の{MAX_COLUMNS:,}を超えています。表の右側の列を削除してください",
        row=row,
    )
