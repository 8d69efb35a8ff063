"""Write the report, from the sections that are current."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from myobench.files import read_json, write_json, write_text
from myobench.report.page.render import in_reading_order, join_tiers, render
from myobench.report.page.summary import summary
from myobench.workflow.job import Job, run_job


def current(file: str, digest: str) -> dict[str, Any] | None:
    with suppress(FileNotFoundError):
        if (section := read_json(Path(file)))["digest"] == digest:
            return section
    return None


def main(job: Job) -> None:
    order, joined, waiting = job.order, [], []
    for name, expected in order["sections"].items():
        tiers = {tier: section for tier, own in expected.items() if (section := current(**own))}
        if "full" in expected and "full" not in tiers:
            waiting.append(name)
        if tiers:
            joined.append(join_tiers(name, tiers))
    datasets = in_reading_order(joined)
    write_text(Path(order["page"]), render(datasets, order["skipped"], waiting))
    lines = list(summary(datasets, order["skipped"]))
    write_json(job.outputs[0], {"digest": order["digest"], "lines": lines})


if __name__ == "__main__":
    run_job(main)
