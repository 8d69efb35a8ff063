"""Read some subjects' captures into one labelled Dataset."""

from pathlib import Path

from myobench.config.datasets import Source
from myobench.datasets.ingest import ingest
from myobench.datasets.ragged import in_blocks
from myobench.storage import MOST_HELD_VALUES, save
from myobench.workflow.job import Job, run_job


def main(job: Job) -> None:
    order = job.order
    dataset = ingest(Source(**order["source"]), Path(order["folder"]), order["subjects"])
    save(in_blocks(dataset) if dataset["emg"].size > MOST_HELD_VALUES else dataset, job.outputs[0])


if __name__ == "__main__":
    run_job(main)
