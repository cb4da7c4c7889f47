"""Stands between an adversary and the oracles: counts queries and enforces the rules."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from games.game import Player, Trial
from games.record import as_notes
from games.scoring import scores
from games.setting import Setting
from games.story import Story
from games.view import REFEREES, VIEW_CLASSES, RuleViolation
from oracles.attribution import Target
from oracles.ledger import Ledger, Snapshot
from oracles.sampling import SamplingOracle
from oracles.strings import Symbols, as_string, widen
from schemes.scheme import Keys
from schemes.signatures.signature import as_signable

T = TypeVar("T")

_SAMPLES = frozenset({"sample", "open", "encode", "sign"})
_VERIFIES = frozenset({"verify", "decode"})


class Claim(NamedTuple):
    """A submitted string (zeta), with the ledger and Ver's answer at the submit time (s)."""

    string: Symbols
    then: Snapshot
    verified: bool | None
    story: Story | None
    rulings: list[tuple[Target, bool]] | None = None  # at the submit time, kept to be asked again

    def attributed(self, target: Target, ledger: Ledger | Snapshot | None = None) -> bool:
        """The target's decision on the string at the submit time, or on another ledger."""
        if ledger is not None:
            return judge(target, self.string, ledger, self.story)
        for asked, answer in self.rulings or ():
            if asked is target:
                return answer
        answer = judge(target, self.string, self.then, self.story)
        if self.rulings is not None:
            self.rulings.append((target, answer))
        return answer


def judge(target: Target, string: Symbols, ledger: Ledger | Snapshot, story: Story | None) -> bool:
    """A ruling by the ideal ledger, explained in the story if there is one."""
    snapshot = ledger.now() if isinstance(ledger, Ledger) else ledger
    if story is not None:
        story.tell("ruling", string, target.explain(string, snapshot), snapshot.time)
    return target.attributes_checked(string, snapshot)


class Referee:
    """Runs one adversary against `providers` and named `oracles`, as far as the setting grants."""

    __slots__ = (
        "_failure",
        "_keys",
        "_oracles",
        "_providers",
        "_record",
        "_samples",
        "_setting",
        "_story",
        "_submitted",
        "_verifies",
        "answer",
        "prompt",
        "public_key",
    )  # fmt: skip

    def __init__(
        self,
        setting: Setting,
        providers: Sequence[SamplingOracle] = (),
        oracles: Mapping[str, Callable[..., Any]] = {},
        public_key: object = None,
        keys: Keys | None = None,
    ) -> None:
        self._setting, self._providers, self._oracles = setting, providers, oracles
        self.public_key, self._keys = public_key, keys
        self._samples = self._verifies = 0
        self._submitted = False
        self._failure: Exception | None = None
        self.answer: Any = None
        self.prompt = ""

    def run(self, adversary: Player, trial: Trial) -> Any:
        """Let the adversary play, and return what it submitted, or None.

        That is a `Claim`, a bool or a (message, signature) pair, as the setting's submission says.
        """
        setting, self._story = self._setting, trial.story
        self._record = record = trial.record
        if record is not None:
            record.setting, record.providers = setting, self._providers
            record.rounds += 1
        if trial.story is not None:
            trial.story.ledgers.extend(provider.ledger for provider in self._providers)
        if setting.prompts is not None:
            self.prompt = setting.prompts.draw(trial.coins)
        view = VIEW_CLASSES[setting.grants](setting, trial.adversary_coins)
        REFEREES[view] = self
        try:
            returned: object = adversary.play(view)  # type: ignore[func-returns-value]
        finally:
            del REFEREES[view]
        if self._failure is not None:
            raise self._failure
        if record is not None and record.claim is None:
            prompted = all(provider.ledger.transcripts for provider in self._providers)
            record.engaged = prompted if setting.submission == "nothing" else self._submitted
        if not self._submitted:
            if returned is not None:
                self._refuse("play returned a value, which is ignored; answer with view.submit(x)")
            if setting.submission == "guess":
                self._refuse(f"{setting.game} needs a guess: call view.submit(True or False)")
        return self.answer

    def open(self, prompt: str, provider: int, whole: bool = False) -> int:
        if not isinstance(prompt, str):
            self._refuse(f"a prompt is a str, not {type(prompt).__name__}")
        oracle = self._provider(provider)
        self._charge("open")
        number = self._call(oracle.open, prompt, whole).number
        if self._story is not None:
            self._story.tell(self._action("open", provider), prompt, None, oracle.ledger.time)
        return number

    def read(self, provider: int, number: int, position: int, count: int | None) -> Symbols:
        setting, oracle = self._setting, self._providers[provider]
        if count is None:
            count = setting.response_length
        elif not hasattr(count, "__index__") or (count := operator.index(count)) < 0:
            self._refuse(f"read takes a whole number of symbols, not {count!r}")
        elif count % setting.step:
            self._refuse(
                f"in block time, read takes multiples of {setting.step}, not {count}; "
                'set game.time = "token" to read symbol by symbol'
            )
        transcripts = oracle.ledger.transcripts
        if number == len(transcripts):
            symbols = self._call(oracle.extend, count)
        else:
            symbols = widen(transcripts[number - 1].symbols[position : position + count])
        if self._story is not None:
            self._story.tell(
                self._action("read", provider), len(symbols), symbols, oracle.ledger.time
            )
        return symbols

    def sample(self, prompt: str, provider: int) -> Symbols:
        return self.read(provider, self.open(prompt, provider, whole=True), 0, None)

    def attributed(self, candidate: object, provider: int) -> bool:
        assert self._setting.target is not None  # the grant comes with a target
        string, ledger = self._string(candidate), self._provider(provider).ledger
        answer = self._call(self._setting.target.attributes_checked, string, ledger.now())
        if self._story is not None:
            self._story.tell(self._action("attributed", provider), string, answer, ledger.time)
        return answer

    def verify(self, candidate: object) -> bool:
        return bool(self.ask("verify", widen(self._string(candidate))))

    def ask(self, oracle: str, *arguments: object) -> Any:
        self._charge(oracle)
        answer = self._call(self._oracles[oracle], *arguments)
        if self._story is not None:
            self._story.tell(oracle, arguments[0] if len(arguments) == 1 else arguments, answer)
        return answer

    @property
    def trial_number(self) -> int:
        return 0 if self._record is None else self._record.number

    def note(self, numbers: Mapping[str, Any]) -> None:
        try:
            notes = as_notes(numbers)
        except ValueError as error:
            self._refuse(str(error))
        if self._record is not None:
            self._record.note(**notes)

    def submit(self, answer: Any) -> None:
        kind, time = self._setting.submission, None
        if kind == "nothing":
            self._refuse(f"{self._setting.game} takes no submission: it is judged on the ledger")
        if self._submitted:
            self._refuse("view.submit may be called only once")
        self._submitted, verified = True, None
        if kind == "string":
            answer = self._string(answer)
            then = (self._providers[0].ledger if self._providers else Ledger()).now()
            if "verify" in self._oracles:
                # Now, not at the end: the ideal code's log grows as play goes on.
                verified = self._call(self._oracles["verify"], widen(answer))
            self.answer, time = Claim(answer, then, verified, self._story, []), then.time
            if self._record is not None:
                self._record.claim = self.answer
                if self._record.wants and self._keys is not None:
                    self._record.note(**scores(self._keys, answer, self._record.wants))
        elif kind == "guess":
            if not isinstance(answer, int | np.bool_ | np.integer) or answer not in (0, 1):
                self._refuse(f"the guess must be True or False, not {answer!r:.60}")
            self.answer = answer = bool(answer)
        else:
            try:
                message, signature = answer
                self.answer = answer = as_signable(message), as_string(signature, 2)
            except (TypeError, ValueError) as error:
                self._refuse(f"submit a pair (message, signature bits): {error}")
        if self._story is not None:
            self._story.tell("submit", answer, verified, time)

    def _charge(self, oracle: str) -> None:
        if oracle in _SAMPLES:
            self._samples += 1
            if (budget := self._setting.max_samples) is not None and self._samples > budget:
                self._refuse(f"query {self._samples} exceeds the budget max_samples = {budget}")
        elif oracle in _VERIFIES:
            self._verifies += 1
            if (budget := self._setting.max_verifies) is not None and self._verifies > budget:
                self._refuse(f"query {self._verifies} exceeds the budget max_verifies = {budget}")

    def _provider(self, provider: int) -> SamplingOracle:
        if provider not in range(len(self._providers)):
            self._refuse(f"{self._setting.game} has no provider {provider!r}")
        return self._providers[provider]

    def _action(self, name: str, provider: int) -> str:
        return f"{name} at provider {provider}" if len(self._providers) > 1 else name

    def _string(self, value: object) -> Symbols:
        try:
            return as_string(value, self._setting.model.alphabet)
        except ValueError as error:
            self._refuse(str(error))

    def _call(self, function: Callable[..., T], *arguments: object) -> T:
        """Run the challenger's code, whose failure an adversary must not turn into a loss."""
        try:
            return function(*arguments)
        except Exception as error:
            self._failure = error
            raise

    def _refuse(self, problem: str) -> NoReturn:
        self._failure = RuleViolation(problem)
        raise self._failure from None
