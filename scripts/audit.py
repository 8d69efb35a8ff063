"""Check a data set before any experiment runs."""

import json
import logging

from myobench.config.datasets import Source
from myobench.datasets.audit import audit, summarise
from myobench.datasets.corrections import write_cuts
from myobench.files import write_json
from myobench.storage import open_stored
from myobench.workflow.job import Job, run_job, write_receipt


def main(job: Job) -> None:
    findings, receipt = job.outputs
    shards = [open_stored(path) for path in job.inputs]
    source = Source(**job.order["source"])
    report = audit(shards, job.order["longest_window"], job.order["unmatched"], source)
    if source.segment:
        cuts = {k: v for shard in shards for k, v in json.loads(shard.attrs["cuts"]).items()}
        write_cuts(cuts, findings.with_name("cuts"), source.segment.corrections)
    for line in summarise(report):
        logging.getLogger("myobench").warning(line)
    write_json(findings, report)
    checksums = [entry for shard in shards for entry in json.loads(shard.attrs["checksums"])]
    write_receipt(receipt, [findings], checksums=checksums)


if __name__ == "__main__":
    run_job(main)
