"""Writing a data set's tables and metrics from its stored predictions."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from math import prod
from pathlib import Path
from typing import Any

from myobench.errors import UnsupportedError
from myobench.evaluation.runs import Omission, Outcome, Run
from myobench.experiments.catalogue import TABLES
from myobench.experiments.common.table import NOT_APPLICABLE, Results, Table
from myobench.files import write_text
from myobench.plugins import load
from myobench.report.caveats import SIMULATED
from myobench.report.formats import to_csv, to_latex, to_markdown
from myobench.report.titles import table_title

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
ENDINGS = ("csv", "md", "tex")
UNASKED = ("negative_controls", "groups")


@dataclass(frozen=True)
class Publisher:
    dataset: str
    audit: Mapping[str, Any]
    outcomes: Mapping[str, Sequence[Outcome]]  # by experiment
    settings: Mapping[str, Any]  # by experiment
    methods: Mapping[str, Sequence[str]]  # by experiment: its recipes and protocols, in words
    left_out: Mapping[str, str]  # experiments that were not planned, and why
    deadline_ms: float
    public: str | None = None
    rest: str | None = None
    study: str | None = None  # its title, in place of the data set's name

    @property
    def simulated(self) -> bool:
        return self.audit["source"] == "simulated"

    def omissions(self, experiment: str) -> list[Omission]:
        """The runs of this experiment that could not be made."""
        return [each for each in self.outcomes.get(experiment, ()) if isinstance(each, Omission)]

    def _runs(self, experiment: str) -> list[Run]:
        if any(omission.stops for omission in self.omissions(experiment)):
            return []
        return [each for each in self.outcomes.get(experiment, ()) if isinstance(each, Run)]

    def _why_not(self, experiment: str) -> str:
        omissions = sorted(self.omissions(experiment), key=lambda omission: not omission.stops)
        unplanned = self.left_out.get(experiment, "the data give it no run")
        return omissions[0].reason if omissions else unplanned

    def results(self, experiments: Iterable[str]) -> Results:
        runs = {experiment: self._runs(experiment) for experiment in experiments}
        facts = self.audit["channels"], self.audit["movements"], self.audit["sampling_rate"]
        more = self.public, self.rest, self.simulated
        return Results(runs, self.settings, *facts, self.deadline_ms, *more)

    def build(self, name: str) -> Table:
        """Raises UnsupportedError with the reason if the data cannot support the table."""
        info = TABLES[name]
        listed = [each for each in info.experiments if each in self.settings]
        results = self.results(listed)
        if not any(results.runs.values()):
            # The tables that come unasked add nothing to the complaint about their source.
            kind = NOT_APPLICABLE if name in UNASKED else None
            raise UnsupportedError(self._why_not(listed[0]), kind=kind)
        table = load(info.builder)(results)
        notes = [SIMULATED] if self.simulated else []
        if len(info.experiments) == 1 and name not in UNASKED:
            notes += [*self.methods[listed[0]], *table.notes, *self.caveats(listed[0])]
        else:
            notes += table.notes
        if info.thesis and results.metric != "r2":
            notes.append(f"This table follows Toledo-Pérez 2021 ({info.thesis}).")
        tidy = table.tidy.assign(source="simulated") if self.simulated else table.tidy
        return Table(tidy, table.panels, notes, table.metrics)

    def caveats(self, experiment: str) -> list[str]:
        cases: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
        for omission in self.omissions(experiment):
            cases["Left out", f": {omission.reason.rstrip('.')}"].append(omission)
        for run in self._runs(experiment):
            if most := run.details.get("thinned_to"):
                cases[f"Trained on {most} evenly spaced windows only", ""].append(run)
            if run.details.get("unconverged"):
                cases["Stopped at its iteration limit", ""].append(run)
        return [
            f"{what} ({conditions}){why}. Subjects: {', '.join(subjects)}."
            for (what, why), outcomes in cases.items()
            for conditions, subjects in _gathered(outcomes)
        ]

    def _warn_of_missing_recipes(self) -> None:
        for experiment in self.outcomes:
            ran = {run.condition.get("recipe") for run in self._runs(experiment)}
            reasons = {o.condition.get("recipe"): o.reason for o in self.omissions(experiment)}
            for recipe, reason in reasons.items():
                if ran and recipe not in ran:
                    log.warning("recipe %s is left out of %s: %s", recipe, experiment, reason)

    def title(self, name: str) -> str:
        """The table's title, with the name of the study."""
        continuous = self.results(self.outcomes).metric == "r2"
        title = f"{table_title(name, continuous)}: {self.study or self.dataset}"
        if self.simulated and self.dataset != "simulated":
            title += " (simulated)"
        return title

    def write(self, name: str, table: Table, folder: Path) -> None:
        page = self.title(name), table.panels, table.notes
        texts = to_csv(table.tidy), to_markdown(*page), to_latex(*page)
        for path, text in zip(table_files(name, folder), texts, strict=True):
            if not path.is_file() or path.read_bytes() != text.encode():
                write_text(path, text)

    def publish(self, names: Sequence[str], folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
        """Write the tables; give the content of `metrics.json`, and each table's layout."""
        metrics: dict[str, Any] = {"format_version": FORMAT_VERSION, "source": self.audit["source"]}
        layouts, left_out = {}, {}
        self._warn_of_missing_recipes()
        for name in names:
            try:
                table = self.build(name)
            except UnsupportedError as error:
                if error.kind != NOT_APPLICABLE:
                    left_out[name] = str(error)
                    log.warning("table %s is left out: %s", name, error)
                remove_table(name, folder)
                continue
            self.write(name, table, folder)
            layouts[name] = {"panels": [asdict(p) for p in table.panels], "notes": table.notes}
            if table.metrics:
                metrics[name] = table.metrics
        return metrics | ({"left_out": left_out} if left_out else {}), layouts


def table_files(name: str, folder: Path) -> list[Path]:
    return [folder / f"{name}.{ending}" for ending in ENDINGS]


def remove_table(name: str, folder: Path) -> None:
    for path in table_files(name, folder):
        path.unlink(missing_ok=True)


def _gathered(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Conditions in words, with their subjects. A whole grid of conditions is named at once."""
    subjects: dict[tuple[tuple[str, str], ...], dict[str, None]] = defaultdict(dict)
    for each in outcomes:
        subjects[tuple((k, str(v)) for k, v in each.condition.items())][each.subject] = None
    groups = defaultdict(list)
    for condition, own in subjects.items():
        groups[tuple(own), tuple(dict(condition))].append(dict(condition))
    for (whose, keys), conditions in groups.items():
        values = {key: dict.fromkeys(each[key] for each in conditions) for key in keys}
        if prod(map(len, values.values())) == len(conditions):
            conditions = [{key: " / ".join(own) for key, own in values.items()}]
        for named in conditions:
            yield ", ".join(f"{key} {value}" for key, value in named.items()), whose
