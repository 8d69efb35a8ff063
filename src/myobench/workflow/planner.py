"""Making the plan of a whole study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from myobench.files import read_json, write_json
from myobench.parameters.loading import load_params
from myobench.paths import INTERIM, PARAMS, PLAN, result_file
from myobench.workflow.dry_run import rehearse
from myobench.workflow.orders import Orders
from myobench.workflow.plan import Plan
from myobench.workflow.planning import DatasetPlanner
from myobench.workflow.reporting import place_report_orders


def make_plan(overrides: Mapping[str, Any] | None = None) -> Plan:
    """Validate the parameters of the study in the current folder, and place every job's order.

    It writes under data/interim alone, so a dry run changes no tracked file.
    """
    params, orders = load_params(PARAMS, overrides), Orders()
    rehearse(params)
    planners: dict[str, DatasetPlanner] = {}
    planners |= {name: DatasetPlanner(params, name, orders, planners) for name in params.datasets}
    datasets = {name: planner.plan() for name, planner in planners.items()}
    report = place_report_orders(params, datasets, orders)
    orders.close()
    own_code = sorted(orders.digests.own_code)
    plan = Plan(datasets, params.mirror, report, outdated_results(datasets), own_code)
    write_json(PLAN, vars(plan))
    return plan


def outdated_results(datasets: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """The metrics of the tiers beyond the default one that no longer hold."""
    return [
        result_file(name, "metrics", tier).as_posix()
        for name, planned in datasets.items()
        for tier in planned["tiers"]
        if tier != "default" and not planned["skipped"] and _is_outdated(name, tier, planned)
    ]


def _is_outdated(name: str, tier: str, planned: Mapping[str, Any]) -> bool:
    """A fresh clone has no receipt, and can compare the parameters only."""
    if not result_file(name, "metrics", tier).exists():
        return False
    try:
        order = read_json(Path(planned["orders"][f"tables.{tier}"]))
        if (receipt := INTERIM / name / f"published_{tier}.json").exists():
            return read_json(receipt)["digest"] != order["digest"]
        return read_json(result_file(name, "provenance", tier))["parameters"] != order["parameters"]
    except (OSError, ValueError, KeyError):
        return True
