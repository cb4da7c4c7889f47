"""The texts in CSV and TSV, as spreadsheets and people save them."""

import csv
import io
import re
from collections import Counter

from oracles.component import InvalidValue
from oracles.texts.decoding import MAX_BYTES
from oracles.texts.fields import Wanted, is_wordy

Rows = list[tuple[int, list[str]]]  # those that are not blank, each after its line's number

_SEPARATORS, _NO_SEPARATOR = "\t,;|", "\x1f"
_TOP = 20  # rows in which a header is looked for


def has_tabbed_header(text: str, wanted: Wanted) -> bool:
    """As in a spreadsheet that was saved as text."""
    cells = text.lstrip().partition("\n")[0].split("\t")
    return len(cells) > 1 and any(map(wanted.knows, cells))


def read_table(text: str, source: str, wanted: Wanted) -> list[str]:
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        separators, text = declared[1], "\n" + text[declared.end() :]
    separator = max(separators, key=lambda option: _merit(text, option, wanted))
    rows = _rows(text, separator, source)
    start = _header(rows, wanted)
    if (start is not None and len(rows[start][1]) == 1) or (start is None and _width(rows) == 1):
        rows = _rows(text, _NO_SEPARATOR, source)  # a lone column often has bare commas
        start = _header(rows, wanted)
    if not rows:
        return []
    if start is None:
        start = next((i for i, (_, row) in enumerate(rows) if sum(map(bool, row)) > 1), 0)
        if not _could_be_header(rows[start][1], [row for _, row in rows[start + 1 :]]):
            rows.insert(start, (0, [str(n + 1) for n in range(len(rows[start][1]))]))
    names, body = rows[start][1], rows[start + 1 :]
    for line, row in body:
        if any(row[len(names) :]):
            raise InvalidValue(
                "",
                f"{source}: line {line:,} has {len(row)} cells for {len(names)} columns; put text "
                f"that holds a {separator!r} in double quotes",
            )
    columns = {}
    for index, name in enumerate(names):
        unique = name if name and names.count(name) == 1 else f"{name} {index + 1}".strip()
        columns[unique] = [row[index] for _, row in body if index < len(row) and row != names]
    return columns[wanted.choose(columns, source)]


def _rows(text: str, separator: str, source: str) -> Rows:
    limit = csv.field_size_limit(MAX_BYTES)
    try:
        # Programs write tab-separated text without any quoting, and spreadsheets with it.
        for quoted in (True, False) if separator == "\t" else (True,):
            reader = csv.reader(
                io.StringIO(text),
                delimiter=separator,
                quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
                skipinitialspace=True,
                strict=True,
            )
            try:
                found = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
            except csv.Error as error:
                problem = f"{source}: the quotes at or before line {reader.line_num:,}: {error}"
            else:
                return [(line, row) for line, row in found if any(row)]
        raise InvalidValue("", problem)
    finally:
        csv.field_size_limit(limit)


def _merit(text: str, separator: str, wanted: Wanted) -> tuple[int, int]:
    """The cells in a known header, and then in most rows."""
    lines = io.StringIO(text[:100_000])
    top = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    rows = [(0, row) for row in top if any(row)]
    start = _header(rows, wanted)
    return 0 if start is None else len(rows[start][1]), _width(rows)


def _width(rows: Rows) -> int:
    """The number of cells that nearly all rows have, but for a title; or else 1."""
    if not rows:
        return 1
    ((width, count),) = Counter(len(row) for _, row in rows).most_common(1)
    first = next(index for index, (_, row) in enumerate(rows) if len(row) == width)
    return width if count >= max(2, 0.8 * (len(rows) - first)) else 1


def _header(rows: Rows, wanted: Wanted) -> int | None:
    """The first row with a known name, unless that is a title such as "Prompts" above another."""
    known = [i for i, (_, row) in enumerate(rows[:_TOP]) if any(map(wanted.knows, row))]
    if len(known) > 1 and sum(map(bool, rows[known[0]][1])) == 1:
        title, below = (rows[index][1] for index in known[:2])
        if known[1] == known[0] + 1 and (
            len(below) == 1 or len(below) > len(title) or not title[-1]
        ):
            return known[1]
    return known[0] if known else None


def _could_be_header(row: list[str], below: list[list[str]]) -> bool:
    """Names are short and no numbers. Above a lone column, only one word over sentences is one."""
    if len(row) == 1:
        return row[0].isascii() and " " not in row[0] and is_wordy(cells[0] for cells in below)
    return not any(re.search(r"^[\d.,-]+$|[.?!]$|(\s.+){4}", cell) for cell in row)
