"""Recompute a repository's results, show what changed, and fail if the committed ones are stale."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from myobench.files import read_json, write_text
from myobench.paths import RESULTS, SEPARATE_TIERS, result_file
from myobench.workflow.metrics import flatten, is_percentage
from myobench.workflow.plan import stored_plan

# Another processor rounds differently, which can flip a window that lies on a boundary.
TOLERANCE = 0.05
ABSENT = "(absent)"
STAGED_TIERS = ("default", *SEPARATE_TIERS)
LONGEST_COMMENT = 60_000  # characters; GitHub refuses more than 65,536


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


def _stale_tier(name: str, tier: str, tolerance: float) -> Iterator[str]:
    metrics, traced = (result_file(name, kind, tier) for kind in ("metrics", "provenance"))
    old = [_output("git", "show", f"HEAD:./{path.as_posix()}") for path in (metrics, traced)]
    if old[0] is None or old[1] is None:
        yield f"{metrics.name} and {traced.name} are not both committed"
        return
    origins = _origins(read_json(traced))
    yield from differences(json.loads(old[0]), read_json(metrics), tolerance)
    yield from differences(_origins(json.loads(old[1])), origins)
    full = result_file(name, "provenance", "full")
    if tier == "default" and full.exists() and _origins(read_json(full))["data"] != origins["data"]:
        yield "the results of `full` come from other data"


def stale_results(tolerance: float) -> Iterator[str]:
    """How the last commit's results differ from those just computed."""
    plan = stored_plan()
    for name, each in plan.datasets.items():
        if each["skipped"]:
            yield f"{name} could not be recomputed: {each['skipped']}"
            continue
        for tier in (tier for tier in STAGED_TIERS if tier in each["tiers"]):
            yield from (f"{name}: {line}" for line in _stale_tier(name, tier, tolerance))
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


def as_comment(summary: str) -> str:
    if len(summary) <= LONGEST_COMMENT:
        return summary
    whole_lines = summary[:LONGEST_COMMENT].rpartition("\n")[0]
    return f"{whole_lines}\n\nThe job's summary has the rest.\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", default="HEAD", help="the git revision to compare with")
    parser.add_argument("--tolerance", type=float, default=TOLERANCE, help="in points of accuracy")
    parser.add_argument("--comment", type=Path, help="a file to write for a pull request")
    arguments = parser.parse_args()
    # The stages call `myobench`, which must be this environment's.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    pointers = (_output("git", "ls-files", "-z", "--", "*.dvc") or "").split("\0")[:-1]
    if pointers and subprocess.run(_dvc("pull", *pointers)).returncode:
        print(
            "The captures could not be pulled. Run `dvc push` where they are. In CI, the secrets "
            "DVC_CONFIG_LOCAL and DVC_KEY_FILE hold the remote's credentials, and a pull request "
            "from a fork gets neither.",
            file=sys.stderr,
        )
        return 1
    if subprocess.run(_dvc("repro", "--force")).returncode:
        return 1
    stale = list(stale_results(arguments.tolerance))
    verdict, details = "### The committed results are current\n", []
    if stale:
        verdict = "### The committed results are stale\n\n"
        verdict += "Run `dvc repro`, then commit `results` and `dvc.lock`.\n"
        details = ["### What is stale\n", *(f"- {line}" for line in stale), ""]
    summary = "\n".join([verdict, *_changes(arguments.base), *details])
    print(f"\n{summary}")
    if page := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(page).open("a", encoding="utf-8") as file:
            file.write(summary)
    if arguments.comment:
        write_text(arguments.comment, as_comment(summary))
    return int(bool(stale))


if __name__ == "__main__":
    sys.exit(main())
