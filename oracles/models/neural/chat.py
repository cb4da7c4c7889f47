"""A prompt in a tokenizer's chat template."""

import datetime
from collections.abc import Mapping
from typing import Any

_RESERVED = ("tokenize", "return_tensors", "return_dict", "conversation", "strftime_now")


class Chat:
    """A template may read the clock. It is shown one time, here and on every worker."""

    def __init__(
        self, system: str | None, options: Mapping[str, Any], date: datetime.datetime | None
    ) -> None:
        self._system, self._options, self._date = system, dict(options), date
        self.times: dict[str, str] = {}
        """What the clock said, for each format that the template asked for."""

    @staticmethod
    def reserved(options: Mapping[str, Any]) -> str | None:
        return next((key for key in _RESERVED if key in options), None)

    def render(self, tokenizer: Any, prompt: str) -> str:
        turns = [] if self._system is None else [{"role": "system", "content": self._system}]
        turns.append({"role": "user", "content": prompt})

        def clock(form: str) -> str:
            if self._date is not None:
                return self._date.strftime(form)
            if form not in self.times:
                self.times[form] = tokenizer.apply_chat_template(
                    turns, chat_template="{{ strftime_now(form) }}", form=form, tokenize=False
                )
            return self.times[form]

        options = {"add_generation_prompt": True, **self._options}
        return str(
            tokenizer.apply_chat_template(turns, tokenize=False, strftime_now=clock, **options)
        )
