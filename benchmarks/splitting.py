"""How often the 95% interval of `rare = true` holds the true probability.

python benchmarks/splitting.py [SEEDS]
"""

import statistics
import sys
from typing import NamedTuple

import attrs
import loky
import numpy as np
from scipy.stats import binom

import adversaries as a
import games as g
import oracles as o
import schemes as s
from experiments import Estimate, estimate
from experiments.laws import ChanceAcceptance, GuessedBlock, NoisyCodeword, PlantedString

BUDGET = 50_000


@attrs.frozen(kw_only=True)
class Doors(g.Game):
    """Each door is (coins, most): it opens if at most `most` of its fair coins are tails.

    The margin is that of the nearest door among the first `seen`; with `kinds`, each has its own.
    """

    doors: tuple[tuple[int, int], ...]
    seen: int = 99
    kinds: bool = False

    def describe(self) -> g.Setting:
        return g.Setting(game="doors", submission="nothing", grants=frozenset())

    def play(self, adversary: a.Adversary, trial: g.Trial) -> g.Outcome:
        excess = {
            f"door{number}": int((trial.coins.random(coins) < 0.5).sum()) - most
            for number, (coins, most) in enumerate(self.doors)
        }
        trial.note(**excess)
        opened = [door for door, tails in excess.items() if tails <= 0]
        return g.Outcome(True, opened[0]) if opened else g.Outcome(False)

    def margin(self, ending: g.Ending) -> float | dict[str, float]:
        margins = dict(list(ending.notes.items())[: self.seen])
        return margins if self.kinds else min(margins.values())

    @property
    def chance(self) -> float:
        total = 0.0
        for coins, most in self.doors:
            total += (1 - total) * binom.cdf(most, coins, 0.5)
        return total


class Case(NamedTuple):
    game: g.Game
    adversary: a.Adversary
    truth: float


def _by_law(law, game: g.Game, adversary: a.Adversary) -> Case:
    return Case(game, adversary, law().value(game, adversary))


def _doors(*doors: tuple[int, int], kinds: bool = False) -> Case:
    game = Doors(doors=doors, kinds=kinds)
    return Case(game, a.RandomGuess(), game.chance)


def _guess(n: int, radius: int, blocks: int, time: str, lead: int) -> Case:
    target = o.Target(o.Block(n), o.Hamming(radius))
    game = g.AnytimeSoundness(
        model=o.Uniform(), target=target, response_length=n * blocks, time=time
    )
    return _by_law(GuessedBlock, game, a.EdgeOfInclusion(lead=lead))


def _plant(model: o.Model, string: str, length: int) -> Case:
    game = g.AttributionSoundness(
        model=model, target=o.Target(o.SelectAll()), string=string, response_length=length
    )
    return _by_law(PlantedString, game, a.Plant())


def _unaided(model: o.Model, scheme: s.Scheme, length: int) -> g.Game:
    return g.Soundness(
        model=model, scheme=scheme, target=o.Target(o.SelectAll()), response_length=length
    )


def _noise(n: int, radius: int) -> Case:
    game = g.Robustness(
        model=o.Biased(0.6),
        scheme=s.PrcWatermark(s.Ideal(n, radius)),
        target=o.Target(o.Potential(n, 0.1)),
        response_length=n,
    )
    return _by_law(NoisyCodeword, game, a.Perturb(flips=0))


def _green(length: int, rate: float) -> Case:
    game = _unaided(o.Uniform(50_000), s.GreenList(false_positive_rate=rate), length)
    tails = binom.sf(range(length), length - 1, 0.25)
    return Case(game, a.RandomGuess(), tails[tails <= rate].max())


def _lucky_key(alphabet: int, length: int, rate: float) -> Case:
    """With no context and few tokens, a key that makes many of them green helps every text."""
    distinct = np.eye(1, length + 1)[0]  # the law of the number of distinct tokens
    for _ in range(length):
        repeats = distinct * np.arange(length + 1) / alphabet
        distinct = repeats + np.roll(distinct - repeats, 1)
    tails = [binom.sf(range(-1, count + 1), count, 0.25) for count in range(length + 1)]
    truth = distinct @ [tail[tail <= rate].max() for tail in tails]
    scheme = s.GreenList(context=0, false_positive_rate=rate)
    return Case(_unaided(o.Uniform(alphabet), scheme, length), a.RandomGuess(), truth)


CASES = {
    "block-time": _guess(64, 13, 1, "block", 1),
    "edge": _guess(64, 0, 1, "token", 20),
    "chance-acceptance": _by_law(
        ChanceAcceptance,
        _unaided(o.Uniform(), s.PrcWatermark(s.Counter(64, 11, 16)), 64),
        a.RandomGuess(),
    ),
    "embedding-noise": _noise(100, 27),
    "green-list": _green(50, 1e-6),
    "planting": _plant(o.Instructed(o.Uniform(), 0.75), "0110" * 12, 48),
    "a partly lucky key": _lucky_key(100, 60, 1e-6),
    "any of four blocks": _guess(48, 7, 4, "block", 1),
    "any place in a response": _plant(o.Uniform(), "0" * 24 + "1", 64),
    "two unlike doors, one margin": _doors((20, 0), (100, 26)),
    "three unlike doors, a margin each": _doors((16, 0), (40, 6), (80, 21), kinds=True),
}


def measure(name: str, seed: int) -> Estimate:
    game, adversary, _ = CASES[name]
    return estimate(game, adversary, trials=BUDGET, seed=seed, rare=True)


def summary(name: str, runs: list[tuple[Estimate, float]]) -> str:
    split = [(point, truth) for point, truth in runs if point.is_approximate]
    covered = sum(point.low <= truth <= point.high for point, truth in runs)
    covered_split = sum(point.low <= truth <= point.high for point, truth in split)
    ratio = statistics.fmean(statistics.fmean(p.splitting.runs) / truth for p, truth in runs)
    widths = [point.high / point.low for point, _ in split]
    width = f"{statistics.median(widths):.1f}" if widths else ""
    cells = [name, f"{covered} of {len(runs)}", f"{covered_split} of {len(split)}"]
    return f"| {' | '.join(cells)} | {width} | {ratio:.2f} |"


if __name__ == "__main__":
    seeds, everything = range(int(sys.argv[1]) if len(sys.argv) > 1 else 20), []
    print("| Case | Covered | Without a fallback | High over low | Mean over truth |")
    print("|---" * 5 + "|")
    with loky.ProcessPoolExecutor() as pool:
        for name, case in CASES.items():
            runs = [(p, case.truth) for p in pool.map(measure, [name] * len(seeds), seeds)]
            print(summary(f"{name}, {case.truth:.1e}", runs), flush=True)
            everything += runs
    print(summary("All", everything))
