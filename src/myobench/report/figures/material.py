"""What the report of one data set is made from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from myobench.evaluation.runs import Omission, Run
from myobench.experiments.catalogue import TABLES
from myobench.experiments.common.table import Results
from myobench.experiments.headline import Headline, fallback_headline, headline_of
from myobench.plugins import load
from myobench.report.figures.names import full_names
from myobench.storage import open_stored


@dataclass(frozen=True)
class Material:
    audit: Mapping[str, Any]
    parameters: Mapping[str, Any]  # as in provenance.json
    runs: Mapping[str, Sequence[Run]]  # by experiment
    tables: Collection[str]  # those that were published
    recordings: Path | None = None  # a shard of raw captures; the `full` tier shows no signals
    _tidy: dict[str, pd.DataFrame] = field(default_factory=dict)
    shards: Sequence[Path] = ()  # all of the stored data set
    omissions: Sequence[Omission] = ()  # the runs that could not be made
    leads: bool = True  # whether this tier gives the data set's answer

    @property
    def simulated(self) -> bool:
        return self.audit["source"] == "simulated"

    @property
    def dataset(self) -> Mapping[str, Any]:
        return self.parameters["dataset"]

    @cached_property
    def results(self) -> Results:
        return Results(
            self.runs,
            self.parameters["experiments"],
            self.audit["channels"],
            self.audit["movements"],
            self.audit["sampling_rate"],
            self.parameters["deadline_ms"],
            self.dataset.get("public"),
            self.dataset.get("rest"),
            self.simulated,
        )

    @cached_property
    def headline(self) -> Headline | None:
        """The runs behind the answer."""
        if not self.leads:
            return None
        published = {name: self.runs[name] for name in self.experiments}
        found = headline_of(published, self.parameters["experiments"])
        return found or fallback_headline(published)

    @property
    def experiments(self) -> list[str]:
        """Those whose runs gave a table, in the order of the report."""
        read = (name for table in self.tables for name in TABLES[table].experiments)
        return [name for name in dict.fromkeys(read) if self.runs.get(name)]

    @cached_property
    def stored(self) -> list[xr.Dataset]:
        """The shards that hold recordings, opened lazily."""
        return [shard for shard in map(open_stored, self.shards) if shard.sizes["recording"]]

    @property
    def continuous(self) -> bool:
        """Whether the target is continuous."""
        return bool(self.dataset.get("target"))

    @cached_property
    def subjects(self) -> list[str]:
        """Those that are not excluded."""
        patterns = self.dataset.get("exclude_subjects", ())
        return [
            subject
            for subject in self.audit["subjects"]
            if not any(subject == each or fnmatchcase(subject, each) for each in patterns)
        ]

    def tidy(self, table: str) -> pd.DataFrame:
        """The rows of the table's CSV file, before they are rounded and escaped."""
        if table not in self._tidy:
            self._tidy[table] = load(TABLES[table].builder)(self.results).tidy
        return self._tidy[table]

    @cached_property
    def _names(self) -> tuple[dict[str, str], dict[str, str]]:
        audit = self.audit
        return full_names(self.dataset.get("public"), audit["channels"], audit["movements"])

    def muscle(self, channel: str) -> str:
        return self._names[0].get(channel, channel)

    def movement(self, code: str) -> str:
        return self._names[1].get(code, code)
