"""One start of Snakemake: its plan, and what is done before and after the jobs."""

import atexit
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from myobench.errors import MyobenchError
from myobench.files import with_remedy
from myobench.paths import PARAMS
from myobench.workflow import recovery, terminal
from myobench.workflow.checksums import remember_checksums
from myobench.workflow.fingerprint import FINE_TICK_NS, fingerprint
from myobench.workflow.plan import Plan, fail, stored_plan


class Session:
    def __init__(self, overrides: Mapping[str, Any], is_main_process: bool, dry: bool) -> None:
        self._overrides, self._warned = dict(overrides), False
        self._lock: int | None = None
        remember_checksums()
        try:
            # A cluster job reads the Snakefile again, and takes the plan that its run began with.
            self.plan = self._own_plan(dry) if is_main_process else stored_plan()
        except MyobenchError as error:
            fail(error)
        except OSError as error:
            fail(with_remedy(error))
        if is_main_process and not dry:
            terminal.tidy()

    def _own_plan(self, dry: bool) -> Plan:
        try:
            self._lock = recovery.claim(patient=not dry)
        except recovery.Busy:
            if dry:
                print("myobench: another run is going, so this is its plan.", file=sys.stderr)
                return stored_plan()
            fail("another run is going in this study. Wait for it to end, or stop it.")
        with suppress(OSError, ValueError, TypeError):
            plan = stored_plan()
            now = fingerprint(plan.watched, self._overrides, time.time_ns())
            if now and now == plan.fingerprint:
                return plan
        return self._new_plan()

    def _new_plan(self) -> Plan:
        from myobench.workflow.planner import make_plan

        return make_plan(self._overrides)

    def targets(self, *tiers: str) -> Callable[[Any], list[str]]:
        """For a rule's `input`: the results of every data set that can be run."""

        def files(wildcards: Any) -> list[str]:
            if not self._warned:
                self._warned = True
                atexit.register(self._warn)  # last, where it is seen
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
        ]
        if of_outdated and (outdated := ", ".join(self.plan.outdated)):
            lines.append(
                f"{outdated} and the tables of `full` predate a change to the data, code or "
                f"{PARAMS}. Run the target `full`, or delete them."
            )
        for line in lines:
            print(f"WARNING: {line}", file=sys.stderr)

    def start(self, on_this_machine: bool) -> None:
        if self._warned:
            self._warn(of_outdated=False)
        if self._lock is not None:
            fetched = [n for n, each in self.plan.datasets.items() if "fetch" in each["orders"]]
            recovery.remove_partial_files(fetched)
        if on_this_machine:
            from myobench.workflow.warm import start_server

            start_server(keep_open=self._lock)

    def finish(self) -> None:
        """Plan for the state that the jobs left, so that the next run need not."""
        from myobench.workflow.reporting import print_summary

        print_summary(self.plan.report)
        time.sleep(FINE_TICK_NS / 10**9)
        with suppress(MyobenchError, OSError):
            self.plan = self._new_plan()
