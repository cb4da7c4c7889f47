"""Which field of a record, or column of a table, holds the text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from oracles.component import InvalidValue


def folded(name: str) -> str:
    """A heading without its case, spaces, punctuation, note in brackets or plural s."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold()).removesuffix("s")


def is_wordy(values: Iterable[str]) -> bool:
    """Whether these are sentences, and not numbers, labels or identifiers."""
    found = [value.strip() for value in values if value.strip()]
    wordy = [v for v in found if re.search(r"[^\W\d]", v) and (" " in v or not v.isascii())]
    return 2 * len(wordy) > len(found)


class Wanted(NamedTuple):
    """The `field` that the user named, or else groups of `usual` names, the likeliest first."""

    field: str | None
    usual: Sequence[Sequence[str]]

    def knows(self, name: str, *, surely: bool = False) -> bool:
        """Only the user's field and the likeliest names are known `surely`."""
        if self.field is not None and folded(name) == folded(self.field):
            return True
        return any(folded(name) in group for group in self.usual[: 1 if surely else None])

    def choose(self, columns: Mapping[str, Sequence[str]], source: str) -> str:
        if self.field is not None and self.field in columns:
            return self.field
        filled = [name for name, values in columns.items() if any(values)]
        if not filled:
            raise InvalidValue("", f"{source} has no field that holds text")
        choices = ", ".join(f'"{name:.40}"' for name in list(columns)[:30])
        if self.field is not None:
            alike = [name for name in columns if folded(name) == folded(self.field)]
            if len(alike) != 1:
                raise InvalidValue(
                    "field", f'{source} has no "{self.field}"; choose from: {choices}'
                )
            return alike[0]
        groups = [
            *([n for n in filled if folded(n.rpartition(".")[2]) in group] for group in self.usual),
            [name for name, values in columns.items() if is_wordy(values)],
            list(columns),  # a lone field of labels beside one that we cannot read is no answer
        ]
        likeliest = next(group for group in groups if group)
        if len(likeliest) > 1:
            raise InvalidValue(
                "",
                f"{source} has several fields that could hold the text. Name one, as in "
                f'{{ file = "{source}", field = "{likeliest[0]:.40}" }}; choose from: {choices}',
            )
        return likeliest[0]
