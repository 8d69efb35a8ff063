"""Making the plan of a whole study."""

import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from myobench.datasets.fetch import mirror_folder, offline
from myobench.files import read_json, write_json
from myobench.parameters.loading import load_params
from myobench.parameters.params import Params
from myobench.paths import INTERIM, PARAMS, PLAN, RESULTS, workflow_folder
from myobench.study.dvc_file import keep_in_step
from myobench.workflow.fingerprint import fingerprint
from myobench.workflow.orders import Orders
from myobench.workflow.plan import Plan
from myobench.workflow.planning import DatasetPlanner
from myobench.workflow.reporting import place_report_orders


def make_plan(overrides: Mapping[str, Any] | None = None) -> Plan:
    """Validate the parameters of the study in the current folder, and place every job's order."""
    began = time.time_ns()
    params, orders = load_params(PARAMS, overrides), Orders()
    datasets = {name: DatasetPlanner(params, name, orders).plan() for name in params.datasets}
    report = place_report_orders(params, datasets, orders)
    orders.close()
    if not overrides and keep_in_step(params, orders.digests.own_code):
        print("myobench: dvc.yaml now follows params.yaml; run `dvc repro` anew.", file=sys.stderr)

    workflow, package = workflow_folder(), Path(__file__).parents[1]
    watched = [PARAMS, "dvc.yaml", INTERIM, RESULTS, *sorted(orders.digests.own_code)]
    watched += [package, workflow / "scripts"]
    watched += [each["folder"] for each in datasets.values()]
    unfetched = _unfetched(params, orders)
    if mirror := mirror_folder(params.mirror):
        watched += [mirror / name for name in unfetched]
    paths = list(map(str, watched))
    # No file tells whether the network still answers.
    mark = None if unfetched and not offline() else fingerprint(paths, overrides or {}, began)
    outdated = [
        (RESULTS / name / "metrics_full.json").as_posix()
        for name, each in datasets.items()
        if _full_is_outdated(name, each)
    ]
    plan = Plan(datasets, params.mirror, report, outdated, paths, mark)
    write_json(PLAN, vars(plan))
    return plan


def _unfetched(params: Params, orders: Orders) -> list[str]:
    receipts = {
        INTERIM / name / "fetched.json": dataset.public
        for name, dataset in params.datasets.items()
        if dataset.public
    }
    return [name for path, name in receipts.items() if not path.exists() or orders.altered(path)]


def _full_is_outdated(name: str, planned: Mapping[str, Any]) -> bool:
    """A fresh clone has no receipt, and can compare the parameters only."""
    if planned["skipped"] or not (RESULTS / name / "metrics_full.json").exists():
        return False
    with suppress(OSError, ValueError, KeyError):
        order = read_json(Path(planned["orders"]["tables.full"]))
        if (receipt := INTERIM / name / "published_full.json").exists():
            return read_json(receipt)["digest"] != order["digest"]
        traced = read_json(RESULTS / name / "provenance_full.json")
        return traced["parameters"] != order["parameters"]
    return True
