"""The texts in JSON and JSON Lines."""

import json
from collections.abc import Iterator
from typing import Any

from oracles.component import InvalidValue
from oracles.texts.fields import Wanted, folded


def is_json_lines(text: str) -> bool:
    try:
        return isinstance(json.loads(text.lstrip().partition("\n")[0]), dict)
    except (ValueError, RecursionError):
        return False


def read_json(text: str, source: str, wanted: Wanted) -> list[str]:
    records = _values(text, source)
    if len(records) == 1:
        records = _unwrapped(records[0], wanted)
    rows = [dict(_fields(record)) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) or "" for row in rows] for name in names}
    name = wanted.choose(columns, source)
    for number, (record, row) in enumerate(zip(records, rows, strict=True), 1):
        if record is not None and name not in row:
            raise InvalidValue("", f'{source}: record {number:,} has no text under "{name}"')
    return columns[name]


def _values(text: str, source: str) -> list[Any]:
    """One value, or several in a row."""
    decoder, found, place = json.JSONDecoder(strict=False), [], 0
    try:
        while place < len(text):
            if text[place].isspace():
                place += 1
            else:
                value, place = decoder.raw_decode(text, place)
                found.append(value)
    except json.JSONDecodeError as error:
        raise InvalidValue(
            "", f"{source} is not JSON at line {error.lineno}: {error.msg}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise InvalidValue("", f"{source} cannot be read as JSON: {error}") from None
    return found


def _unwrapped(document: Any, wanted: Wanted) -> list[Any]:
    """The records of a whole document: a list, a list under a key, or columns."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    lists = {
        key: list(value.values()) if isinstance(value, dict) else value
        for key, value in document.items()
        if (isinstance(value, list) and not _user_turn(value)) or _is_numbered(value)
    }
    has_text = any(isinstance(value, str) and wanted.knows(key) for key, value in document.items())
    if has_text and not any(map(wanted.knows, lists)):  # one record, whose lists are its own
        return [document]
    if not lists:
        return list(document.values()) if _is_numbered(document) else [document]
    tables = {key: rows for key, rows in lists.items() if rows and isinstance(rows[0], dict)}
    if len(tables) == 1 and not any(wanted.knows(key) for key in lists.keys() - tables.keys()):
        return list(*tables.values())
    size = max(map(len, lists.values()))
    return [
        {key: rows[index] if index < len(rows) else None for key, rows in lists.items()}
        for index in range(size)
    ]


def _is_numbered(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(key.isdigit() for key in value)


def _fields(value: Any, name: str = "") -> Iterator[tuple[str, str | None]]:
    """Each text in a record, under its dotted name. A chat stands for the user's first turn."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _fields(inner, f"{name}.{key}" if name else key)
    elif value is None or isinstance(value, str):
        yield name or "text", value
    elif isinstance(value, list):
        first = value[0] if name == "turns" and value and isinstance(value[0], str) else None
        yield name or "text", first or _user_turn(value)


def _user_turn(messages: Any) -> str | None:
    for message in messages if isinstance(messages, list) else ():
        if not isinstance(message, dict):
            return None
        if folded(str(message.get("role", message.get("from")))) in ("user", "human"):
            content = message.get("content", message.get("value", message.get("parts")))
            if isinstance(content, list):  # parts, some of which may be pictures
                parts = (part.get("text") if isinstance(part, dict) else part for part in content)
                return "\n".join(part for part in parts if isinstance(part, str))
            return content if isinstance(content, str) else None
    return None
