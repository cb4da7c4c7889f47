"""A match as it is played in one process."""

import contextlib
import sys
from collections.abc import Iterable

from oracles.component import Component
from oracles.models.model import Model

from ..configs.match import Match
from .library import Library, Shelving
from .streams import Streams


class Stage:
    """Loads the scheme's libraries and the models of these `components`, outside any trial's time.

    If `scored`, as when there is a store to keep them, trials also note Ver's scores.
    """

    def __init__(
        self,
        match: Match,
        components: Iterable[Component],
        shelving: Shelving | None,
        *,
        scored: bool,
    ) -> None:
        models = [component for component in components if isinstance(component, Model)]
        with contextlib.redirect_stdout(sys.stderr):
            match.load_libraries()
            self._loaded = [model.warm_up() for model in models]
            match.game.setting.model.start("")
        self.match, self.trials_at_once = match, trials_at_once(models)
        self._scored = scored
        self.library = Library(shelving, match.game.setting) if shelving else None

    def streams(self) -> Streams:
        streams = Streams(self.match.stream_key, self.match.paired_key, self.library)
        streams.record.wants = ("score", "p_value") if self._scored else ()
        return streams


def trials_at_once(components: Iterable[Component]) -> int:
    """The size of a cohort. Of several models that take batches, the tightest bounds it."""
    sizes = (part.trials_at_once for part in components if isinstance(part, Model))
    return min((size for size in sizes if size > 1), default=1)
