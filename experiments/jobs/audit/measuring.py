"""An audit's measurements, which get no grade: detection rates, quality and single keys."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from ...configs.describing import describe
from ...counting.detection import as_detection
from ...counting.summaries import mean_with_interval, roc
from ...records.answers import QUALITIES, Answer, Measurements
from .lineup import Contest, declared_for
from .playing import CONFIDENCE, Player
from .questions import Question
from .request import TRIALS, Parts, title

_TRIALS = {"length": 128, "removal": 64, "quality": 64}
_COSTLY_QUALITY = TRIALS[0]  # those whose responses the questions have had written already
_KEYS, _TEXTS = 8, 256

Row = dict[str, Any]


def measured_contests(parts: Parts) -> dict[str, Contest]:
    if "robustness" not in parts.request.games:
        return {}
    return {topic: declared_for(topic, parts.marked("removal", None), parts) for topic in _TRIALS}


def measure(
    contests: dict[str, Contest],
    questions: Sequence[Question],
    answers: Sequence[Answer],
    parts: Parts,
    player: Player,
) -> Measurements:
    def detection(topic: str, x: str) -> list[Row]:
        if topic not in contests or not contests[topic].adversaries:
            return []
        return _detection(topic, contests[topic], x, parts.trials(_TRIALS[topic]), player)

    human = next((q.contests[0][0] for q in questions if q.name == "human-text"), None)
    has_keys = parts.scheme.without_key() is parts.scheme
    return Measurements(
        scheme=player.title,
        fixed_key=not has_keys,
        by_length=detection("length", "length"),
        by_change=detection("removal", "changed"),
        quality=_quality(contests["quality"], parts, player) if contests else {},
        roc=_roc({answer.question: answer for answer in answers}, player),
        worst_key=_worst_key(human, parts, player)
        if human and human.adversaries and has_keys and parts.model.writes_text
        else None,
    )


def _detection(topic: str, contest: Contest, x: str, trials: int, player: Player) -> list[Row]:
    """For each adversary, how often Ver accepted, beside the mean of the note `x`."""
    result, rows = player.sweep(topic, contest, trials, tried=1).result, []
    for index, (given, point) in enumerate(zip(contest.adversaries, result.points, strict=True)):
        if point.submitted:
            rate = as_detection(point)
            # Copies that differ only in their numbers lie on one curve.
            words = {k: v for k, v in describe(given, defaults=False).items() if isinstance(v, str)}
            rows.append(
                {
                    "adversary": title(given),
                    "curve": title(words),
                    x: fmean(player.column(result.name, index, x)),
                    "detected": rate.wins,
                    "trials": rate.trials,
                    "low": rate.low,
                    "high": rate.high,
                }
            )
    return rows


def _quality(contest: Contest, parts: Parts, player: Player) -> dict[str, Any]:
    """Each measure's mean and interval, with the watermark and without."""
    if not contest.adversaries:
        return {}
    trials = parts.trials(_COSTLY_QUALITY if parts.model.is_costly() else _TRIALS["quality"])
    found = {}
    for world in ("marked", "plain"):
        game = contest.tables["game"] | {"marked": world == "marked"}
        one = Contest(contest.tables | {"game": game}, contest.adversaries[:1], {})
        name = player.sweep(f"quality, {world}", one, trials, tried=1).result.name
        found[world] = {
            measure: mean_with_interval(player.column(name, 0, measure), CONFIDENCE, most)
            for measure, most in QUALITIES.items()
        }
    return found


def _roc(answers: dict[str, Answer], player: Player) -> Row | None:
    """Unedited responses against human text, if Ver gives scores."""
    sides = [answers[name].attempts[:1] for name in ("detects", "human-text") if name in answers]
    scores = [player.column(first.experiment, 0, "score") for side in sides for first in side]
    if len(scores) < 2 or not all(scores):
        return None
    points, area = roc(*scores)
    return {"points": points, "area": area, "responses": len(scores[0]), "texts": len(scores[1])}


def _worst_key(contest: Contest, parts: Parts, player: Player) -> Row:
    document = {
        "description": f"Each interval is widened to allow for picking the worst of {_KEYS} keys.",
        "confidence": 1 - (1 - CONFIDENCE) / _KEYS,
        "trials": parts.trials(_TEXTS),
        **contest.tables,
        "adversary": contest.adversaries[0],
        "sweep": {"game.key_number": list(range(_KEYS))},
    }
    worst = max(player.run("single keys", document).result.points, key=lambda point: point.wins)
    return {
        "keys": _KEYS,
        "flagged": worst.wins,
        "texts": worst.trials,
        "low": worst.low,
        "high": worst.high,
    }
