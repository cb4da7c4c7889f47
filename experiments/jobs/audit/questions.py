"""The seven questions: the games and adversaries that put each, and the answer."""

from collections.abc import Iterator

import attrs

from oracles.component import InvalidValue

from ...counting.intervals import clopper_pearson
from ...records.answers import QUESTIONS, Answer, Attempt, grade
from ...records.results import Result
from .lineup import Contest, declared_for
from .playing import Played, Player
from .request import TRIALS, Given, Parts, Table, title

MAX_VERIFIES = 100
_ALLOWED_MISSES, _UNSTATED_RATE = 0.05, 1e-3
_MANY_TRIALS, _HUMAN_TRIALS = 128, 1024
_FIXED_ATTACK = ("detects", "human-text")  # where no adversary of unknown intent may stand in


@attrs.frozen
class Question:
    """Each contest comes with the rate of wins that is allowed in it."""

    name: str
    contests: list[tuple[Contest, float]]
    looks: tuple[int, ...]


def tables_by_question(parts: Parts) -> dict[str, Table]:
    lower, upper = parts.tables["target"], parts.tables["upper"]
    unaided = parts.marked("soundness", upper, max_samples=0, max_verifies=0)
    return {
        "detects": parts.marked("robustness", {"rule": {"name": "all"}}),
        "edits": parts.marked("robustness", lower),
        "human-text": unaided,
        "crafted-text": unaided,
        "spoofing": parts.marked("soundness", upper, max_verifies=0),
        "spoofing-with-detector": parts.marked("soundness", upper, max_verifies=MAX_VERIFIES),
        "noticed": parts.marked("undetectability", None),
    }


def questions(parts: Parts) -> Iterator[Question]:
    stated = parts.scheme.stated_rate(parts.length)
    rate = _UNSTATED_RATE if stated is None else stated
    human_trials = _HUMAN_TRIALS if parts.model.writes_text else _MANY_TRIALS
    games = tables_by_question(parts)
    terms = {
        "detects": (_ALLOWED_MISSES, (_MANY_TRIALS,)),
        "edits": (_ALLOWED_MISSES, (_MANY_TRIALS,)),
        "human-text": (rate, (human_trials,)),
        "crafted-text": (rate, (_MANY_TRIALS,)),
        "spoofing": (rate, TRIALS),
        "spoofing-with-detector": (min(1.0, rate * (MAX_VERIFIES + 1)), TRIALS),
        "noticed": (0.0, parts.looks_for_advantage(games["noticed"])),
    }
    found: dict[str, Question] = {}
    for name, tables in games.items():
        if QUESTIONS[name].game in parts.request.games:
            allowed, looks = terms[name]
            own = declared_for(name, tables, parts, undeclared_too=name not in _FIXED_ATTACK)
            contests = [(own, allowed)]
            if name == "human-text" and not own.adversaries:
                raise InvalidValue("--human", "; ".join(own.left_out.values()))
            if name == "spoofing-with-detector":  # who may ask can also choose not to
                contests = [*found["spoofing"].contests, *contests]
            found[name] = Question(name, contests, parts.looks(looks))
    yield from found.values()


def _screened(question: Question, player: Player) -> list[tuple[Contest, float]]:
    """Each adversary in the first contest whose budget it keeps."""
    contests, placed = [], list[Given]()
    for contest, allowed in question.contests:
        playing, left_out = [], dict(contest.left_out)
        for given in (given for given in contest.adversaries if given not in placed):
            if given in contest.users and (
                why := player.overrun(contest, given, question.looks[-1])
            ):
                left_out[title(given)] = why
            else:
                playing.append(given)
        placed += playing
        contests.append((attrs.evolve(contest, adversaries=playing, left_out=left_out), allowed))
    return contests


def _attempt(given: Given, result: Result, index: int, allowed: float, game: str) -> Attempt:
    point = result.points[index]
    trials, rate, low, high = point.trials, point.estimate, point.low, point.high
    if game == "robustness" and point.attributed:  # text that Ver may reject is no pass
        trials, rate = point.attributed, point.wins / point.attributed
        low, high = clopper_pearson(point.wins, trials, point.confidence)
    return Attempt(
        adversary=title(given),
        experiment=result.name,
        quantity=point.quantity,
        trials=trials,
        wins=point.wins,
        outside=point.trials - trials,
        quoted=(point.attributed or 0) if game == "soundness" else 0,
        rate=rate,
        low=low,
        high=high,
        allowed=allowed,
        tested=not point.untested,
    )


def answer(question: Question, player: Player) -> Answer:
    screened, game = _screened(question, player), QUESTIONS[question.name].game
    contests = [(contest, allowed) for contest, allowed in screened if contest.adversaries]
    tried = sum(len(contest.adversaries) for contest, _ in contests)
    attempts, places = list[Attempt](), list[tuple[Played, int]]()
    for trials in question.looks:
        attempts, places = [], []
        for number, (contest, allowed) in enumerate(contests):
            topic = f"{question.name}?" + (f" ({number + 1})" if len(contests) > 1 else "")
            played = player.sweep(topic, contest, trials, tried, len(question.looks))
            for index, given in enumerate(contest.adversaries):
                attempts.append(_attempt(given, played.result, index, allowed, game))
                places.append((played, index))
        if grade(attempts) != "undecided":
            break
    left_out = {who: why for contest, _ in screened for who, why in contest.left_out.items()}
    for attempt in attempts:
        left_out.pop(attempt.adversary, None)
    found = Answer(
        scheme=player.title, question=question.name, attempts=attempts, left_out=left_out
    )
    if found.grade != "broken":
        return found
    played, index = places[attempts.index(found.strongest)]
    if not (told := player.witness(played, index)):
        return found
    command = played.result.command("replay")
    replay = f"{command} --point {index} --trial {told['trial']}" if command else None
    return attrs.evolve(found, witness=told.get("texts", []), replay=replay)
