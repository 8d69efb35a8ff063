"""Write a data set's tables, metrics and provenance; or one table that was asked for by name."""

from pathlib import Path

from myobench.evaluation.runs import load_outcomes
from myobench.files import read_json, write_json
from myobench.report.answer import answer_of
from myobench.report.figures.material import Material
from myobench.report.provenance import provenance
from myobench.report.publish import Publisher, remove_table, table_files
from myobench.report.timings import write_timings
from myobench.workflow.job import Job, run_job, write_receipt


def main(job: Job) -> None:
    order, parameters = job.order, job.order["parameters"]
    audit, audited, *stored = job.inputs
    publisher = Publisher(
        dataset=order["dataset"],
        audit=read_json(audit),
        outcomes={
            experiment: load_outcomes(path for path in map(Path, paths) if path in stored)
            for experiment, paths in order["predictions"].items()
        },
        settings=parameters["experiments"],
        methods=order["methods"],
        left_out=order["left_out"],
        deadline_ms=parameters["deadline_ms"],
        public=parameters["dataset"].get("public"),
        rest=parameters["dataset"].get("rest"),
        study=parameters["dataset"].get("title"),
    )
    write_timings(publisher.outcomes, audit.parent)
    folder = audit.parent / "tables"
    if job.outputs[0].parent == folder:
        name = job.outputs[0].stem
        publisher.write(name, publisher.build(name), folder)
        return
    metrics_file, provenance_file, receipt, *answer_files = job.outputs
    metrics, layouts = publisher.publish(order["tables"], folder)
    for name in order["obsolete"]:
        remove_table(name, folder)
    checksums = read_json(audited)["checksums"]
    write_json(provenance_file, provenance(checksums, parameters, order["versions"]))
    write_json(metrics_file, metrics)
    runs = publisher.results(publisher.outcomes).runs
    omitted = publisher.omissions("negative_controls")
    material = Material(publisher.audit, parameters, runs, list(layouts), omissions=omitted)
    for file in answer_files:
        write_json(file, answer_of(material))
    written = [metrics_file, provenance_file, *answer_files]
    written += [file for name in layouts for file in table_files(name, folder)]
    write_receipt(receipt, written, digest=order["digest"], layouts=layouts)


if __name__ == "__main__":
    run_job(main)
