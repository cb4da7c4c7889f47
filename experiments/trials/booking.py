"""All that a pool needs to know of a point."""

from pathlib import Path
from types import ModuleType

import attrs

from oracles.component import Component

from ..configs.match import Match
from ..configs.point import Point
from ..configs.sources import Sources
from ..errors import RunError
from ..identity.content_key import content_key, fingerprints, imported_modules, part_key
from ..identity.survey import Survey
from .library import Shelving
from .stage import trials_at_once


@attrs.frozen
class Booking:
    """It is made before a run's first trial, which could change what the components hold."""

    match: Match
    sources: Sources
    time_limit: float | None
    components: list[Component]
    modules: list[ModuleType]
    fingerprints: dict[str, list[str]]
    key: str
    shelving: Shelving | None

    @classmethod
    def of(
        cls, point: Point, sources: Sources, folder: Path, *, stored: bool, run: str
    ) -> "Booking":
        """`run` names the library of responses. Without `stored`, the point needs no key."""
        match, shelving = point.match, None
        survey = Survey(match, sources, arrays=False)
        components, modules = survey.components, imported_modules(survey, sources)
        if match.paired_key:
            parts = match.game.setting.model, match.game.setting.scheme
            shelving = Shelving(run, *(part_key(part, sources, folder) for part in parts))
        key = content_key(match, sources, folder) if stored else ""
        return cls(
            match,
            sources,
            point.time_limit,
            components,
            modules,
            fingerprints(components),
            key,
            shelving,
        )

    @property
    def trials_at_once(self) -> int:
        return trials_at_once(self.components)

    def refuse_changes(self) -> None:
        for label, found in fingerprints(self.components).items():
            if found != self.fingerprints[label]:
                raise RunError(
                    f"{label} changed during the run: its fingerprint was "
                    f"{self.fingerprints[label]!r:.200}, and is {found!r:.200}. Run again."
                )
