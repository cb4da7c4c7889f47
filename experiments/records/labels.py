"""Config values in a few words."""

import json
from collections.abc import Mapping
from typing import Any


def label(parameters: Mapping[str, Any]) -> str:
    """A point's swept values in one line."""
    return ", ".join(f"{key} = {show(value)}" for key, value in parameters.items())


def show(value: Any) -> str:
    """A config value, briefly: a component reads as name(field=value)."""
    if isinstance(value, Mapping):
        fields = ", ".join(f"{key}={show(item)}" for key, item in value.items() if key != "name")
        return f"{value.get('name', '')}({fields})" if fields else str(value.get("name", "()"))
    if isinstance(value, list):
        return f"[{', '.join(map(show, value))}]"
    return value if isinstance(value, str) and value.isprintable() and value else json.dumps(value)
