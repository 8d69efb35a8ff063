"""The plan of a run, as the Snakefile sees it. Light to import: every cluster job reads it."""

import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, NoReturn

from myobench.errors import suggest
from myobench.files import read_json
from myobench.paths import INTERIM, PARAMS, PLAN, RESULTS, result_file


@dataclass(frozen=True)
class Plan:
    datasets: dict[str, dict[str, Any]]
    mirror: str | None
    report: dict[str, Any]
    outdated: list[str]  # metrics of the other tiers that predate a change
    watched: list[str] = field(default_factory=list)  # the user's modules that jobs import
    fingerprint: str | None = None  # unused; plans of earlier releases have it

    @property
    def skipped(self) -> dict[str, str]:
        return {name: each["skipped"] for name, each in self.datasets.items() if each["skipped"]}

    def names(self, taken: Collection[str]) -> list[str]:
        """The data sets' names, which become targets beside the rules' own."""
        for name in self.datasets.keys() & set(taken):
            fail(f"{PARAMS}: datasets.{name}: a step of the workflow has this name. Rename it.")
        return list(self.datasets)

    def results(self, dataset: str, tier: str) -> list[str]:
        """The receipt is not in git, so committed results alone never satisfy a target."""
        files = [result_file(dataset, "metrics", tier)]
        if tier == "default":
            files.append(RESULTS / dataset / "plot.csv")
        return [path.as_posix() for path in (*files, INTERIM / dataset / f"published_{tier}.json")]

    def _dataset(self, name: str) -> dict[str, Any]:
        if name not in self.datasets:
            fail(f"{PARAMS} has no data set '{name}'. {suggest(name, self.datasets)}")
        if reason := self.datasets[name]["skipped"]:
            fail(f"the data set {name} cannot be run: {reason}")
        return self.datasets[name]

    def order(self, job: str) -> Callable[[Any], str]:
        """For a rule's `input`: the order of the job whose name, with wildcards, is `job`."""
        return lambda wildcards: self._order(wildcards.dataset, job.format(**wildcards))

    def _order(self, dataset: str, job: str) -> str:
        orders = self._dataset(dataset)["orders"]
        if job not in orders:
            fail(f"{PARAMS} asks for no step '{job}' on the data set {dataset}.")
        return orders[job]

    def inputs(self, job: str) -> Callable[[Any], list[str]]:
        """For a rule's `input`: the data files of that job."""
        return lambda w: self._dataset(w.dataset)["inputs"].get(job.format(**w), [])

    def _tier_of(self, dataset: str, table: str) -> str:
        tiers = self._dataset(dataset)["tiers"]
        for tier, content in tiers.items():
            if table in content["tables"]:
                return tier
        known = [name for content in tiers.values() for name in content["tables"]]
        return fail(f"the data set {dataset} has no table '{table}'. {suggest(table, known)}")

    def table_inputs(self, wildcards: Any) -> dict[str, Any]:
        """For one table asked for by name: its order, and its own experiments' predictions."""
        tier = self._tier_of(wildcards.dataset, wildcards.table)
        content = self.datasets[wildcards.dataset]["tiers"][tier]
        stored, read = content["predictions"], content["tables"][wildcards.table]
        return {
            "order": self._order(wildcards.dataset, f"tables.{tier}"),
            "predictions": [p for e in read for p in stored.get(e, ())],
        }


def fail(message: object) -> NoReturn:
    # Snakemake would bury an exception's message under a traceback.
    print(f"myobench: {message}", file=sys.stderr, flush=True)
    raise SystemExit(1)


def stored_plan() -> Plan:
    return Plan(**read_json(PLAN))
