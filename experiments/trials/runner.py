"""Play experiments and estimate their probabilities."""

import contextlib
import os
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Self
from weakref import WeakKeyDictionary

import attrs
from tqdm import tqdm

from oracles.models.neural.loaded import release_idle

from ..configs.config import Experiment
from ..configs.point import Point
from ..counting.rare import with_splitting
from ..counting.tally import Tally
from ..errors import ConfigError, TrialError
from ..identity.content_key import versions
from ..records.labels import label
from ..records.results import Estimate, Result
from ..splitting.descents import plain_share
from ..storage import archive
from ..storage.descents import StoredDescents
from ..storage.store import Store
from . import library
from .bar import progress_bar
from .booking import Booking
from .cluster import Cluster
from .descending import Descending
from .pools import InProcess, Pool, Processes, WorkerLost
from .schedule import play_in_order
from .taping import PlayFailed, Taped
from .watchdog import Abandoned
from .witness import describe_win

MAX_WORKERS = 1024


class Runner:
    """Runs experiments on one pool of workers and one store. Use it in a `with` block."""

    def __init__(
        self,
        *,
        workers: int = 1,
        scheduler: str | None = None,
        out: str | os.PathLike[str] | None = None,
        fresh: bool = False,
        progress: bool = False,
    ) -> None:
        if type(workers) is not int or not 1 <= workers <= MAX_WORKERS:
            raise ConfigError(f"workers: must be from 1 to {MAX_WORKERS}, not {workers!r}")
        self._fresh, self._progress = fresh, progress
        self._forgotten: set[str] = set()
        self._name = os.urandom(16).hex()
        self._has_library = False
        self._bookings: WeakKeyDictionary[Point, Booking] = WeakKeyDictionary()
        self._in_process = workers == 1 and scheduler is None
        with contextlib.ExitStack() as stack:
            self._pool: Pool = Processes(workers) if scheduler is None else Cluster(scheduler)
            stack.callback(library.remove, self._name)
            stack.callback(self._pool.close)
            stack.callback(self._remove_other_libraries)
            self.store = None if out is None else Store(Path(out))
            if self.store:
                stack.callback(self.store.close)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, experiment: Experiment, *, witness: bool = True) -> Result:
        """Play every point. With a store and `witness`, also keep the first win's story."""
        keys = [self._book(experiment, point).key for point in experiment.points]
        plans = [point.plan for point in experiment.points]
        if self.store and self._fresh:
            self.store.forget([key for key in keys if key not in self._forgotten])
            self._forgotten.update(keys)
        rare = {p: self._descending(experiment, p) for p in experiment.points if p.plan.rare}
        if self.store:
            archive.enter(self.store, experiment.heading, plans, keys, versions())
        estimates = []
        with progress_bar(
            experiment.heading.name, sum(plan.trials for plan in plans), shown=self._progress
        ) as bar:
            for point in experiment.points:
                if point.plan.rare:
                    estimates.append(self._split(experiment, point, rare[point], bar))
                else:
                    estimates.append(self._play(experiment, point, bar))
                bar.total = (bar.total or 0) - point.plan.trials + estimates[-1].plays
        won = (i for i, estimate in enumerate(estimates) if estimate.shows_wins)
        if witness and (index := next(won, None)) is not None:
            self.keep_witness(experiment, index, estimates[index])
        heading = attrs.asdict(experiment.heading)
        return Result(**heading, versions=versions(), points=tuple(estimates))

    def keep_witness(
        self, experiment: Experiment, index: int, estimate: Estimate
    ) -> dict[str, Any] | None:
        """Play a point's first win once more, and store its story for the report."""
        point = experiment.points[index]
        booking = self._book(experiment, point)
        if not self.store or not estimate.shows_wins:
            return None
        name, wins = booking.key, list[int | Taped](estimate.first_wins)
        if not wins:  # too rare for any plain trial
            stored = StoredDescents(self.store, booking.key, point.plan.trials)
            pilot = stored.pilot()
            assert pilot and pilot.win
            name, wins = stored.name, [Taped(pilot.win, point.plan.trials)]
        told: dict[str, Any] | None = self.store.newest("witness", name)
        if told and told["trial"] in (None, *estimate.first_wins):
            return told
        pool = self._pool_for(booking)
        try:
            if told := pool.submit(partial(describe_win, wins))():
                self.store.put("witness", name, told)
            return told
        except (Abandoned, WorkerLost) as error:
            pool.drop_jobs()
            slow = isinstance(error, Abandoned)
            cause = "passed the time limit" if slow else "ended its worker"
            which = f"trial {estimate.witness}" if estimate.first_wins else "the rare win"
            warnings.warn(
                f"{experiment.origin}: the counts stand, but the report will show no win: telling "
                f"the story of {which} {cause}",
                stacklevel=2,
            )
            return None

    def _pool_for(self, booking: Booking) -> Pool:
        booking.refuse_changes()
        # A trial can be abandoned only in another process.
        here = self._in_process and booking.time_limit is None
        if not here:
            release_idle()
        pool = InProcess() if here else self._pool
        pool.load(booking)
        return pool

    def search(self, experiment: Experiment, point: Point) -> Estimate:
        """Play one point, without noting it in the store as a run of the experiment."""
        with progress_bar(experiment.heading.name, point.plan.trials, shown=self._progress) as bar:
            return self._play(experiment, point, bar)

    def rare_win(self, experiment: Experiment, point: Point) -> Taped | None:
        """The win that a point's pilot leads to. Raises `PlayFailed` if it fails on the way."""
        descending, budget = self._descending(experiment, point), point.plan.trials
        with progress_bar(experiment.heading.name, budget, shown=self._progress) as bar:
            tapes = descending.pilot(bar).win
        return None if tapes is None else Taped(tapes, budget)

    def _descending(self, experiment: Experiment, point: Point) -> Descending:
        """Raises `ConfigError` if the point has no margin."""
        booking, budget = self._book(experiment, point), point.plan.trials
        stored = StoredDescents(self.store, booking.key, budget)
        descending = Descending(budget, stored, partial(self._pool_for, booking))
        try:
            descending.kinds()
        except ConfigError as error:
            raise ConfigError(f"{experiment.origin}: rare{_where(point)}: {error}") from None
        except PlayFailed:  # it comes up again, after the plain trials, whose errors have numbers
            self._pool.drop_jobs()
        return descending

    def _split(
        self, experiment: Experiment, point: Point, descending: Descending, bar: "tqdm[Any]"
    ) -> Estimate:
        """How many trials are plain depends on the pilot alone, so their interval is exact."""
        plain = Tally(attrs.evolve(point.plan, trials=plain_share(point.plan.trials)))
        self._count(experiment, point, plain, bar)
        try:
            pilot, runs = descending.descend(bar)
        except PlayFailed as error:
            failure = f"{experiment.origin}: a play of splitting{_where(point)} failed\n{error}"
            raise TrialError(failure, None) from None
        plain.extend_to(pilot.plain)
        self._count(experiment, point, plain, bar)
        return with_splitting(plain.estimate(), pilot, runs)

    def _book(self, experiment: Experiment, point: Point) -> Booking:
        if point not in self._bookings:
            self._bookings[point] = booking = Booking.of(
                point,
                experiment.sources,
                experiment.folder,
                stored=self.store is not None,
                run=self._name,
            )
            self._has_library |= booking.shelving is not None
        return self._bookings[point]

    def _remove_other_libraries(self) -> None:
        if self._has_library:
            self._pool.on_other_machines(partial(library.remove, self._name))

    def _play(self, experiment: Experiment, point: Point, bar: "tqdm[Any]") -> Estimate:
        self._count(experiment, point, tally := Tally(point.plan), bar)
        return tally.estimate()

    def _count(self, experiment: Experiment, point: Point, tally: Tally, bar: "tqdm[Any]") -> None:
        """Add trials until the tally ends: those that are stored, then new ones."""
        plan, store, booking = tally.plan, self.store, self._book(experiment, point)
        key = booking.key
        if store:
            bar.update(tally.add_all(store.chunks(key)))
        if tally.ended:
            return
        pool, deadline = self._pool_for(booking), None
        for chunk in play_in_order(
            pool, tally.trials, plan.trials, point.time_limit, booking.trials_at_once
        ):
            if store:
                store.add(key, chunk)
            bar.update(tally.add(chunk))
            if chunk.failure and not tally.ended:
                archive.cut_short(store, key, tally, "error")
                trial = chunk.stop if chunk.culprit is None else chunk.culprit
                raise TrialError(_failure(experiment, point, trial, chunk.failure), trial)
            if plan.stop.seconds and not deadline:  # from the first trial, not a worker's start
                deadline = time.monotonic() - chunk.seconds + plan.stop.seconds
            if not tally.ended and deadline and time.monotonic() > deadline:
                archive.cut_short(store, key, tally, "seconds")
            if tally.ended:
                break
        pool.drop_jobs()
        if store:
            store.flush()


def _where(point: Point) -> str:
    return f" at {label(point.plan.parameters)}" if point.plan.parameters else ""


def _failure(experiment: Experiment, point: Point, trial: int, traceback: str) -> str:
    command = experiment.heading.command("replay")
    if point.plan.parameters:
        matches = [id(other.match) for other in experiment.points]
        command = command and f"{command} --point {matches.index(id(point.match))}"
    again = f"\nTo play it again: {command} --trial {trial}" if command else ""
    return f"{experiment.origin}: trial {trial}{_where(point)} failed\n{traceback}{again}"
