"""From the parameters of one data set to the orders of its jobs."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from myobench.config.arms import Arm
from myobench.config.extraction import Extraction
from myobench.datasets.cohort import LEDGER
from myobench.datasets.fetch import mirror_folder, obstacle
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import UnsupportedError
from myobench.evaluation.task import RECORDED, borrowed_name
from myobench.experiment_copies import captures_folder
from myobench.experiments.catalogue import DESIGNS, SETTINGS, TABLES, tables_of
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.negative_controls import with_controls
from myobench.parameters.params import Params
from myobench.paths import INTERIM, RAW, RESULTS
from myobench.plugins import is_import_path
from myobench.workflow.digests import digest_of
from myobench.workflow.orders import Orders, versions
from myobench.workflow.shards import divide

WHOLE_COHORT = "all"
OPTIONAL_PACKAGES = {"myobench.models.cnn": "torch"}


class DatasetPlanner:
    def __init__(
        self,
        params: Params,
        name: str,
        orders: Orders,
        others: Mapping[str, "DatasetPlanner"] | None = None,
    ) -> None:
        self.params, self.name, self.orders = params, name, orders
        self.others = {} if others is None else others  # by name; a part may borrow from one
        self.lenders: list[DatasetPlanner] = []
        self.dataset = params.datasets[name]
        captures = self.dataset.captures
        self.folder = captures_folder(captures.folder) if captures else RAW / name
        self.interim = INTERIM / name
        public = self.dataset.public
        self.own_code = [PUBLIC_SETS.module(public)] if public else []
        self.shards, self.unmatched = divide(name, self.dataset, self.folder, orders.digests)
        self.tested = [shard for shard in self.shards if not shard.excluded]
        self.placed: dict[str, str] = {}
        self.inputs: dict[str, list[str]] = {}
        self.makers: dict[str, str] = {}  # by file, its job
        self.predictions: dict[str, list[str]] = {}  # by experiment

    def _place(self, job: str, settings: dict[str, Any], inputs: list[str], **more: Any) -> None:
        """An order names those before it, so a change reaches every job that follows from it."""
        if job not in self.placed:
            before = [self.placed[self.makers[path]] for path in inputs if path in self.makers]
            settings = {"upstream": digest_of(before)} | settings
            self.placed[job] = self.orders.place(self.name, job, settings, **more)
            self.inputs[job] = inputs

    def _made_by(self, job: str, *parts: str) -> str:
        self.makers[self._file(*parts)] = job
        return self._file(*parts)

    def _file(self, *parts: str) -> str:
        return self.interim.joinpath(*parts).as_posix()

    def plan(self) -> dict[str, Any]:
        dataset = self.dataset
        designs, left_out = {}, {}
        tables: dict[str, list[str]] = {}
        listed = {tier: self._suited(own) for tier, own in dataset.tiers.items()}
        if "default" in listed:
            listed["default"] = with_controls(listed["default"])
        for tier, experiments in listed.items():
            taken = [name for own in tables.values() for name in own]
            tables[tier] = [name for name in tables_of(experiments) if name not in taken]
            for experiment in experiments:
                try:
                    designs[experiment] = DESIGNS[experiment](Study(self.params, self.name))
                except UnsupportedError as error:
                    left_out[experiment] = str(error)
        first = next(iter(dataset.tiers.values()))
        self._ingest([designs[name] for name in first if name in designs])
        tiers = {
            tier: self._tier(tier, experiments, designs, left_out, tables)
            for tier, experiments in listed.items()
        }
        if "default" in tiers:
            self._place("plot", {"upstream": self.placed["tables.default"]}, [])
        return {
            "skipped": self._obstacle(),
            "folder": self.folder.as_posix(),
            "orders": self.orders.paths[self.name],
            "inputs": self.inputs,
            "tiers": tiers,
        }

    def _obstacle(self) -> str | None:
        """Why a public set, or one that it borrows from, cannot be had."""
        public = PUBLIC_SETS.get(self.dataset.public or "")
        if public and (own := obstacle(public, self.folder, mirror_folder(self.params.mirror))):
            return own
        reasons = ((lender.name, lender._obstacle()) for lender in self.lenders)
        return next((f"it needs {name}, and {why}" for name, why in reasons if why), None)

    def _suited(self, experiments: list[str]) -> list[str]:
        """Those that take this data set's kind of target."""
        kind = Study(self.params, self.name).target_kind
        return [name for name in experiments if kind in SETTINGS[name].targets]

    def _acquire(self) -> list[str]:
        dataset, folder = self.dataset, self.folder.as_posix()
        if dataset.captures:
            return []
        if dataset.simulate:
            job, receipt = "simulate", self._file("simulated.json")
            settings = dataset.model_dump(include={"simulate", "rate", "mains"})
            settings["seed"] = self.params.seed
            renew = Path(receipt).exists() and not (self.folder / LEDGER).exists()
        else:
            job, receipt = "fetch", self._file("fetched.json")
            sums = digest_of([part.sha256 for part in PUBLIC_SETS[str(dataset.public)].parts()])
            settings = {"public": dataset.public, "checksums": sums}
            renew = self.orders.altered(Path(receipt))
        self._place(job, settings | {"folder": folder}, [], renew=renew)
        self.makers[receipt] = job
        return [receipt]

    def _recordings(self) -> None:
        acquired = self._acquire()
        source = {"source": self.dataset.source.model_dump(), "folder": self.folder.as_posix()}
        for shard in self.shards:
            settings = source | {"subjects": shard.subjects, "captures": shard.captures}
            self._place(f"ingest.{shard.name}", settings, acquired, uses=self.own_code)
            self._made_by(f"ingest.{shard.name}", "recordings", f"{shard.name}.nc")

    def _ingest(self, designs: list[Design]) -> None:
        self._recordings()
        source = self.dataset.source.model_dump()
        windows = [arm.windows for d in designs for part in d.parts for arm in part.arms]
        longest = max((each.length + each.skip for each in windows), default=0)
        self._place(
            "audit",
            {"longest_window": longest, "unmatched": self.unmatched, "source": source},
            [self._file("recordings", f"{shard.name}.nc") for shard in self.shards],
            renew=self.orders.altered(self.interim / "audited.json"),
        )

    def _filtered(self, filters: str, shard: str) -> str:
        if filters == RECORDED:
            return self._file("recordings", f"{shard}.nc")
        chain = self.params.chain(self.name, filters)
        self._place(
            f"filter.{filters}.{shard}",
            {"chain": chain.model_dump(), "mains": self.dataset.mains},
            [self._file("recordings", f"{shard}.nc")],
        )
        return self._made_by(f"filter.{filters}.{shard}", "filtered", filters, f"{shard}.nc")

    def _borrowed(self, part: Part) -> dict[str, list[str]]:
        """The filtered files of the data set that the part borrows from."""
        if part.borrows is None:
            return {}
        self.lenders.append(lender := self.others[part.borrows])
        lender._recordings()
        files = {
            borrowed_name(lender.name, f): [lender._filtered(f, s.name) for s in lender.tested]
            for f in part.signals
        }
        for path in (path for paths in files.values() for path in paths):
            job = self.makers[path] = f"{lender.name}/{lender.makers[path]}"
            self.placed[job] = lender.placed[lender.makers[path]]
        return files

    def _features(self, arm: Arm, shard: str) -> str:
        recipe, windows = arm.recipe, arm.windows
        listed = "_".join(map(str, recipe.features))
        plain = re.fullmatch(r"\w{1,40}", listed, re.ASCII)
        sizes = "_".join(str(size or 0) for size in (windows.length, windows.step, windows.skip))
        name = f"{recipe.filters}-{listed if plain else digest_of(recipe.features)[:8]}-{sizes}"
        if windows.through != "repetitions":
            name += f"-{windows.through}"
        extraction = Extraction.of(recipe)
        if not extraction.is_plain:
            name += f"-{digest_of(extraction.model_dump())[:8]}"
        self._place(
            f"features.{name}.{shard}",
            {"windows": windows.model_dump(), "extraction": extraction.model_dump()},
            [self._filtered(recipe.filters, shard)],
            uses=recipe.feature_paths(),
        )
        return self._made_by(f"features.{name}.{shard}", "features", name, f"{shard}.nc")

    def _evaluate(self, experiment: str, part: Part) -> list[str]:
        arm = part.arms[0]
        groups = {shard.name: [shard] for shard in self.tested}
        if part.whole_cohort or arm.splits.subjects == "pooled":
            groups = {WHOLE_COHORT: self.tested}
        arms = [each.model_dump() for each in part.arms]
        uses = [part.runner, *part.uses, *_import_paths(arms)]
        uses += [path for each in part.arms for path in each.recipe.import_paths()]
        optional = [p for m, p in OPTIONAL_PACKAGES.items() if any(u.startswith(m) for u in uses)]
        earlier = {name: self.predictions.get(name, []) for name in part.after}
        folder = RESULTS / self.name / "predictions" / experiment
        files = {name: (folder / f"{part.name}.{name}.nc").as_posix() for name in groups}
        for name, own in groups.items():
            read = [s.name for s in (self.tested if arm.splits.subjects == "others" else own)]
            features = [self._features(arm, shard) for shard in read if part.stored_features]
            signals = {f: [self._filtered(f, shard) for shard in read] for f in part.signals}
            signals |= self._borrowed(part)
            settings = {
                "runner": part.runner,
                "arms": arms,
                "options": part.options,
                "subjects": [subject for shard in own for subject in shard.subjects],
                "seed": self.params.seed,
                "features": features,
                "signals": signals,
                "earlier": earlier,
                "optional": versions(optional),
            }
            inputs = [
                *features,
                *(p for own in (*signals.values(), *earlier.values()) for p in own),
            ]
            job = self.makers[files[name]] = f"evaluate.{experiment}.{part.name}.{name}"
            self._place(job, settings, inputs, uses=uses)
        self.predictions.setdefault(experiment, []).extend(files.values())
        return list(files.values())

    def _tier(
        self,
        tier: str,
        experiments: list[str],
        designs: dict[str, Design],
        left_out: dict[str, str],
        tables: dict[str, list[str]],
    ) -> dict[str, Any]:
        planned = {name: designs[name] for name in experiments if name in designs}
        following = {name for name, own in planned.items() if any(p.after for p in own.parts)}
        predictions = {
            name: [path for part in planned[name].parts for path in self._evaluate(name, part)]
            for name in sorted(planned, key=following.__contains__)
        }
        evaluated = [
            job for job in self.placed for e in planned if job.startswith(f"evaluate.{e}.")
        ]
        settings = {
            "tables": tables[tier],
            "obsolete": [name for name in TABLES if not any(name in t for t in tables.values())],
            "predictions": predictions,
            "methods": {name: design.methods for name, design in planned.items()},
            "left_out": {name: left_out[name] for name in experiments if name in left_out},
            "parameters": self._parameters(experiments, planned),
            "upstream": digest_of([self.placed[job] for job in ("audit", *evaluated)]),
        }
        job, receipt = f"tables.{tier}", self.interim / f"published_{tier}.json"
        self._place(
            job,
            settings,
            [path for paths in predictions.values() for path in paths],
            uses=[TABLES[name].builder for name in tables[tier]],
            renew=self.orders.altered(receipt),
        )
        reads = {name: TABLES[name].experiments for name in tables[tier]}
        return {"digest": self.placed[job], "tables": reads, "predictions": predictions}

    def _parameters(self, experiments: list[str], designs: dict[str, Design]) -> dict[str, Any]:
        """Those that these experiments depend on, in full; no path among them."""
        params = self.params
        parts = [part for design in designs.values() for part in design.parts]
        conditions = [arm.condition for part in parts for arm in part.arms]
        recipes = {each["recipe"]: params.recipe(self.name, each["recipe"]) for each in conditions}
        chains = [*(r.filters for r in recipes.values()), *(f for p in parts for f in p.signals)]
        chains = [name for name in chains if name != RECORDED]
        protocols = Study(params, self.name).protocols
        unused = {"filters", "subjects_per_job", "experiments", "full", "wear"}
        return {
            "seed": params.seed,
            "deadline_ms": params.deadline_ms,
            "dataset": self.dataset.model_dump(
                exclude=dict.fromkeys(unused, True) | {"captures": {"folder"}}, exclude_none=True
            ),
            "filters": {
                f: params.chain(self.name, f).model_dump(exclude_none=True) for f in chains
            },
            "recipes": {name: recipe.model_dump() for name, recipe in recipes.items()},
            "protocols": {
                name: protocol.model_dump(exclude_defaults=True)
                for name, protocol in protocols.items()
                if any(each.get("protocol") == name for each in conditions)
                or "recommendation" in experiments
            },
            "experiments": {e: getattr(params.experiments, e).model_dump() for e in experiments},
        }


def _import_paths(settings: Any) -> list[str]:
    """Options may name a user's code too, as when a transform is given a feature."""
    if isinstance(settings, dict):
        settings = list(settings.values())
    if isinstance(settings, list):
        return [path for item in settings for path in _import_paths(item)]
    return [settings] if isinstance(settings, str) and is_import_path(settings) else []
