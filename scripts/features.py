"""Cut a filtered shard into windows and compute their features."""

from myobench.config.extraction import Extraction
from myobench.config.protocols import Windows
from myobench.features.windowing import stream_features
from myobench.storage import open_stored, save
from myobench.workflow.job import Job, run_job


def main(job: Job) -> None:
    windows, features = Windows(**job.order["windows"]), Extraction(**job.order["extraction"])
    save(stream_features(open_stored(job.inputs[0]), windows, features), job.outputs[0])


if __name__ == "__main__":
    run_job(main)
