"""Get a public data set from the mirror, the cache or the network."""

from pathlib import Path

from myobench.datasets.fetch import fetch, mirror_folder
from myobench.datasets.public import PUBLIC_SETS
from myobench.files import read_json
from myobench.paths import PLAN
from myobench.workflow.job import Job, run_job, write_receipt


def main(job: Job) -> None:
    public, folder = PUBLIC_SETS[job.order["public"]], Path(job.order["folder"])
    # The mirror is no part of the order: where the same bytes come from changes no result.
    fetch(public, folder, mirror_folder(read_json(PLAN)["mirror"]), share=True)
    write_receipt(job.outputs[0], [folder / file.path for file in public.files()])


if __name__ == "__main__":
    run_job(main)
