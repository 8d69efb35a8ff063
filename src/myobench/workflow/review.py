"""Recompute a repository's results, show what changed, and fail if the committed ones are stale."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from myobench.files import read_json
from myobench.paths import RESULTS
from myobench.workflow.metrics import flatten, is_percentage
from myobench.workflow.plan import stored_plan

# Another processor rounds differently, which can flip a window that lies on a boundary.
TOLERANCE = 0.2
ABSENT = "(absent)"


def differences(
    committed: Mapping[str, Any], computed: Mapping[str, Any], tolerance: float | None = None
) -> Iterator[str]:
    """With a tolerance, percentages may differ by that many points."""
    old, new = flatten(committed), flatten(computed)
    for name in old | new:
        before, after = old.get(name, ABSENT), new.get(name, ABSENT)
        if tolerance and is_percentage(name, before) and is_percentage(name, after):
            same = round(abs(before - after), 6) <= tolerance
        else:
            same = before == after
        if not same:
            yield f"{name} is {before} as committed, but {after} as computed"


def _output(*command: str) -> str | None:
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    return done.stdout if done.returncode == 0 else None


def _origins(provenance: Mapping[str, Any]) -> dict[str, Any]:
    """What every machine agrees on exactly."""
    return {"data": provenance["data"]["sha256"], "parameters": provenance["parameters"]}


def stale_results(tolerance: float) -> Iterator[str]:
    """How the last commit's results differ from those just computed."""
    plan = stored_plan()
    for name in (name for name, each in plan.datasets.items() if "default" in each["tiers"]):
        metrics, traced = (RESULTS / name / file for file in ("metrics.json", "provenance.json"))
        old = [_output("git", "show", f"HEAD:./{path.as_posix()}") for path in (metrics, traced)]
        if old[0] is None or old[1] is None:
            yield f"{name}: metrics.json and provenance.json are not both committed"
            continue
        origins = _origins(read_json(traced))
        for line in differences(json.loads(old[0]), read_json(metrics), tolerance):
            yield f"{name}: {line}"
        for line in differences(_origins(json.loads(old[1])), origins):
            yield f"{name}: {line}"
        full = traced.with_name("provenance_full.json")
        if full.exists() and _origins(read_json(full))["data"] != origins["data"]:
            yield f"{name}: the results of `full` come from other data"
    yield from (
        f"{path} is out of date; run the target `{Path(path).stem.rpartition('_')[2]}`"
        for path in plan.outdated
    )
    for path in sorted(RESULTS.glob("*/metrics.json")):
        if path.parent.name not in plan.datasets:
            yield f"{path.parent.as_posix()} belongs to no data set of params.yaml; delete it"


def _dvc(*words: str) -> list[str]:
    return [sys.executable, "-m", "dvc", *words]


def _changes(base: str) -> Iterator[str]:
    known = _output("git", "rev-parse", "--verify", "--quiet", f"{base}^{{commit}}")
    for kind in ("metrics", "params"):
        table = _output(*_dvc(kind, "diff", "--md", known.strip())) if known else None
        shown = f"Cannot compare with `{base}`." if table is None else table.strip()
        yield f"### {kind.capitalize()}\n\n{shown or 'No change.'}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", default="HEAD", help="the git revision to compare with")
    parser.add_argument("--tolerance", type=float, default=TOLERANCE, help="in points of accuracy")
    arguments = parser.parse_args()
    # The stages call `myobench`, which must be this environment's.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    pointers = (_output("git", "ls-files", "-z", "--", "*.dvc") or "").split("\0")[:-1]
    for command in [*[_dvc("pull", *pointers)] * bool(pointers), _dvc("repro", "--force")]:
        if subprocess.run(command).returncode:
            return 1
    stale = list(stale_results(arguments.tolerance))
    verdict = ["### The committed results are current\n"]
    if stale:
        verdict = ["### The committed results are stale\n", *(f"- {line}" for line in stale)]
        verdict.append("\nRun `dvc repro`, then commit `results` and `dvc.lock`.\n")
    summary = "\n".join([*verdict, *_changes(arguments.base)])
    print(f"\n{summary}")
    if page := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(page).open("a", encoding="utf-8") as file:
            file.write(summary)
    return int(bool(stale))


if __name__ == "__main__":
    sys.exit(main())
