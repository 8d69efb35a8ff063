"""One start of Snakemake: its plan, and what is done before and after the jobs."""

import atexit
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from subprocess import Popen
from typing import Any

from myobench.errors import MyobenchError
from myobench.files import with_remedy
from myobench.paths import PARAMS, SEPARATE_TIERS, TIERS
from myobench.workflow import recovery, terminal, upgrade, warm
from myobench.workflow.plan import Plan, fail, stored_plan

FINISHED_JOBS = Path(".snakemake/metadata")


class Session:
    """Its methods import late, since every cluster job reads the Snakefile and needs none."""

    def __init__(
        self,
        overrides: Mapping[str, Any],
        is_main_process: bool,
        dry: bool,
        targets: terminal.Targets = tuple,
    ) -> None:
        self._overrides = dict(overrides)
        self._asked: set[str] = set()  # the tiers of the targets
        self._lock: int | None = None
        self._server: Popen[bytes] | None = None
        try:
            # A cluster job reads the Snakefile again, and takes the plan that its run began with.
            self.plan = self._own_plan(dry) if is_main_process else stored_plan()
        except MyobenchError as error:
            fail(error)
        except OSError as error:
            fail(with_remedy(error))
        if is_main_process and not dry:
            terminal.tidy(self._print_answer, targets)

    def _print_answer(self) -> None:
        from myobench.workflow.reporting import print_summary

        print_summary(self.plan.report)

    def _own_plan(self, dry: bool) -> Plan:
        try:
            self._lock = recovery.claim(patient=not dry)
        except recovery.Busy:
            if dry:
                print("myobench: another run is going, so this is its plan.", file=sys.stderr)
                return stored_plan()
            fail("another run is going in this study. Wait for it to end, or stop it.")
        if not dry and not any(FINISHED_JOBS.glob("*")):
            # A first run needs every script, so they are imported while it is planned.
            self._server = warm.start_server(self._lock, ahead=True)
        from myobench.workflow.planner import make_plan

        return make_plan(self._overrides)

    @property
    def separate_targets(self) -> list[str]:
        """A data set that bears a tier's name keeps that name as its own target."""
        return [tier for tier in SEPARATE_TIERS if tier not in self.plan.datasets]

    def tier_of(self, target: str) -> str:
        """A user's study lists `use` and the like among its default experiments."""
        planned = [each["tiers"] for each in self.plan.datasets.values()]
        if any(target in tiers for tiers in planned):
            return target
        defaults = (tiers["default"]["predictions"] for tiers in planned if "default" in tiers)
        return "default" if any(target in experiments for experiments in defaults) else target

    def targets(self, *tiers: str) -> Callable[[Any], list[str]]:
        """For a rule's `input`: the results of every data set that can be run."""

        def files(wildcards: Any) -> list[str]:
            if not self._asked:
                atexit.register(self._warn)  # last, where it is seen
            self._asked.update(tiers)
            if not any(
                tier in each["tiers"] for each in self.plan.datasets.values() for tier in tiers
            ):
                key = "experiments" if tiers[0] == "default" else tiers[0]
                fail(f"{PARAMS}: no data set lists anything under `{key}`. Add one.")
            return [
                path
                for name, each in self.plan.datasets.items()
                for tier in tiers
                if tier in each["tiers"] and not each["skipped"]
                for path in self.plan.results(name, tier)
            ]

        return files

    def _warn(self, of_outdated: bool = True) -> None:
        lines = [
            f"{name} is left out (any earlier results are kept, unchecked): {reason}"
            for name, reason in self.plan.skipped.items()
            if self._asked & self.plan.datasets[name]["tiers"].keys()
        ]
        for tier in TIERS if of_outdated else ():
            if outdated := [path for path in self.plan.outdated if path.endswith(f"_{tier}.json")]:
                lines.append(
                    f"{', '.join(outdated)} and the tables of `{tier}` predate a change to the "
                    f"data, code or {PARAMS}. Run the target `{tier}`, or delete them."
                )
        for line in lines:
            print(f"WARNING: {line}", file=sys.stderr)

    def start(self, on_this_machine: bool) -> None:
        from myobench.parameters.loading import load_params
        from myobench.study.dvc_file import keep_in_step

        self._warn(of_outdated=False)
        upgrade.set_aside(self.plan.datasets)
        if not self._overrides and keep_in_step(load_params(), self.plan.watched):
            print(
                "myobench: dvc.yaml now follows params.yaml; run `dvc repro` anew.", file=sys.stderr
            )
        if self._lock is not None:
            fetched = [n for n, each in self.plan.datasets.items() if "fetch" in each["orders"]]
            recovery.remove_partial_files(fetched)
        if on_this_machine and not self._server:
            self._server = warm.start_server(self._lock)
        elif self._server and not on_this_machine:
            warm.stop_server(self._server)

    def finish(self) -> None:
        from myobench.workflow.planner import outdated_results

        self._print_answer()
        if changes := upgrade.changed_figures():
            print("", *changes, sep="\n", file=sys.stderr)
        self.plan = replace(self.plan, outdated=outdated_results(self.plan.datasets))
