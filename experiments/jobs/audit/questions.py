"""The seven questions: the games and adversaries that put each, and the answer."""

from collections.abc import Iterator

import attrs

from experiments.jobs.audit.lineup import Contest, declared_for
from experiments.jobs.audit.playing import TRIALS, TRIALS_FOR_ADVANTAGE, Played, Player
from experiments.jobs.audit.request import Parts, Table, title
from experiments.records.answers import QUESTIONS, Answer, Attempt, grade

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
    terms = {
        "detects": (_ALLOWED_MISSES, (_MANY_TRIALS,)),
        "edits": (_ALLOWED_MISSES, (_MANY_TRIALS,)),
        "human-text": (rate, (human_trials,)),
        "crafted-text": (rate, (_MANY_TRIALS,)),
        "spoofing": (rate, TRIALS),
        "spoofing-with-detector": (min(1.0, rate * (MAX_VERIFIES + 1)), TRIALS),
        "noticed": (0.0, TRIALS_FOR_ADVANTAGE),
    }
    found: dict[str, Question] = {}
    for name, tables in tables_by_question(parts).items():
        if QUESTIONS[name].game in parts.request.games:
            allowed, looks = terms[name]
            own = declared_for(name, tables, parts, undeclared_too=name not in _FIXED_ATTACK)
            contests = [(own, allowed)]
            if name == "spoofing-with-detector":  # who may ask can also choose not to
                ((unasking, _),) = found["spoofing"].contests
                asking = [given for given in own.adversaries if given not in unasking.adversaries]
                contests = [
                    *found["spoofing"].contests,
                    (attrs.evolve(own, adversaries=asking), allowed),
                ]
            found[name] = Question(name, contests, parts.looks(looks))
    yield from found.values()


def answer(question: Question, player: Player) -> Answer:
    contests = [(contest, allowed) for contest, allowed in question.contests if contest.adversaries]
    tried = sum(len(contest.adversaries) for contest, _ in contests)
    attempts, places = list[Attempt](), list[tuple[Played, int]]()
    for trials in question.looks:
        attempts, places = [], []
        for number, (contest, allowed) in enumerate(contests):
            topic = f"{question.name}?" + (f" ({number + 1})" if len(contests) > 1 else "")
            played = player.sweep(topic, contest, trials, tried, len(question.looks))
            for index, given in enumerate(contest.adversaries):
                attempts.append(Attempt.of(title(given), played.result, index, allowed))
                places.append((played, index))
        if grade(attempts) != "undecided":
            break
    left_out = {who: why for c, _ in question.contests for who, why in c.left_out.items()}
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
