"""The workflow's filter, features and evaluate jobs, in memory and on any number of cores."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import xarray as xr
from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from threadpoolctl import threadpool_limits

from myobench.api.data import Data
from myobench.api.progress import with_bar
from myobench.api.recipes import Bound
from myobench.datasets.ragged import select_subject
from myobench.errors import MyobenchError, in_python_terms
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Shards, Task
from myobench.experiments.common.design import Part
from myobench.features.windowing import window_features
from myobench.plugins import lending, load
from myobench.signal.filtering import filter_dataset

Signals = Mapping[str, Sequence[xr.Dataset]]  # filtered, by the chain's name, one for each subject


def run_parts(data: Data, bound: Bound, parts: Sequence[Part], n_jobs: int | None) -> list[Outcome]:
    if not (n_jobs is None or (isinstance(n_jobs, int) and n_jobs)):
        raise MyobenchError(f"n_jobs is {n_jobs!r}. Give a number of cores, or -1 for all.")
    params, cores = bound.params, effective_n_jobs(n_jobs)
    raw = {subject: select_subject(data.recordings, subject) for subject in data.subjects}
    mains = params.datasets[data.name].mains
    filtered: dict[tuple[str, str], xr.Dataset] = {}

    def signal(filters: str, subject: str) -> xr.Dataset:
        if (filters, subject) not in filtered:
            chain = params.chain(data.name, filters)
            filtered[filters, subject] = filter_dataset(raw[subject], chain, mains)
        return filtered[filters, subject]

    def signals(part: Part, tested: list[str]) -> Signals:
        read = tested if part.arms[0].splits.subjects == "own" else data.subjects
        chains = dict.fromkeys([part.arms[0].recipe.filters, *part.signals])
        return {filters: [signal(filters, subject) for subject in read] for filters in chains}

    planned = [(part, tested) for part in parts for tested in _groups(part, data.subjects, cores)]
    jobs = (
        delayed(_run)(part, tested, signals(part, tested), params.seed, bound.objects)
        for part, tested in planned
    )
    # One thread a job, as in the workflow: more would change the order of sums.
    with threadpool_limits(1), parallel_config("loky", inner_max_num_threads=1):
        done = Parallel(min(cores, len(planned)), return_as="generator")(jobs)
        return list(chain.from_iterable(with_bar(done, "fitting", len(planned))))


def _groups(part: Part, subjects: list[str], cores: int) -> Iterator[list[str]]:
    """The subjects that each job tests. One that trains on others computes all their features."""
    whose = part.arms[0].splits.subjects
    count = {"own": len(subjects), "others": min(cores, len(subjects)), "pooled": 1}[whose]
    for group in np.array_split(subjects, 1 if part.whole_cohort else count):
        yield group.tolist()


def _run(
    part: Part, tested: list[str], signals: Signals, seed: int, objects: Mapping[str, Any]
) -> list[Outcome]:
    arm = part.arms[0]
    with lending(objects), in_python_terms():
        sources = signals[arm.recipe.filters] if part.stored_features else []
        features = [window_features(each, arm.windows, arm.recipe) for each in sources]
        by_chain = {filters: Shards(signals[filters]) for filters in part.signals}
        task = Task(tested, seed, Shards(features), by_chain)
        return list(load(part.runner)(task, part.arms, **part.options))
