"""Run one part of an experiment, and store its predictions."""

from pathlib import Path

from myobench.config.arms import Arm
from myobench.evaluation.runs import load_outcomes, save_outcomes
from myobench.evaluation.task import Shards, Task
from myobench.plugins import load
from myobench.storage import open_stored
from myobench.workflow.job import Job, run_job


def shards(paths: list[str]) -> Shards:
    return Shards([open_stored(Path(path)) for path in paths])


def main(job: Job) -> None:
    order = job.order
    signals = {filters: shards(paths) for filters, paths in order["signals"].items()}
    earlier = {name: load_outcomes(map(Path, paths)) for name, paths in order["earlier"].items()}
    task = Task(order["subjects"], order["seed"], shards(order["features"]), signals, earlier)
    arms = [Arm(**arm) for arm in order["arms"]]
    outcomes = load(order["runner"])(task, arms, **order["options"])
    # By subject, so that the shards' files, one after the other, list what a single job would.
    rank = {subject: position for position, subject in enumerate(order["subjects"])}
    save_outcomes(sorted(outcomes, key=lambda each: rank.get(each.subject, -1)), job.outputs[0])


if __name__ == "__main__":
    run_job(main)
