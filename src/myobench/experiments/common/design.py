"""What an experiment consists of: parts that run as jobs, each with its arms."""

from dataclasses import dataclass, field
from typing import Any

from myobench.config.arms import Arm
from myobench.config.common import CommonParams
from myobench.config.datasets import Dataset
from myobench.config.describe import (
    describe_filters,
    describe_recipe,
    describe_splits,
    describe_windows,
)
from myobench.config.protocols import Protocol, Splits, Windows
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError

DEFAULT_WINDOW_MS, DEFAULT_STEP_MS = 250, 50
HEADLINE_SHARES = (0.4, 0.7, 1)  # of the leading window; 100, 175 and 250 ms of the default

# The built-in choices of the experiments, and what a continuous target gets in their place.
FOR_REGRESSION = {
    "recommended": "recommended_regression",
    "hudgins_lda": "hudgins_linear",
    "thesis_scaled": "hudgins_linear",
}


@dataclass(frozen=True)
class Part:
    """Arms that share filters, features and windows. `runner(task, arms, **options)` runs them."""

    name: str
    arms: list[Arm]
    runner: str = "myobench.evaluation.compare:compare"
    options: dict[str, Any] = field(default_factory=dict)
    stored_features: bool = True
    signals: tuple[str, ...] = ()  # the filter chains whose output the runner reads itself
    whole_cohort: bool = False  # one job for all subjects, however the data set is sharded
    uses: tuple[str, ...] = ()  # import paths that the runner loads, beyond those of its arms
    after: tuple[str, ...] = ()  # experiments whose outcomes the runner finds in `task.earlier`
    borrows: str | None = None  # a data set whose `signals` it also reads; see `borrowed_name`


@dataclass(frozen=True)
class Design:
    parts: list[Part]
    methods: list[str]  # the recipes and protocols in words


@dataclass(frozen=True)
class Study:
    """The parameters, seen from one data set."""

    params: CommonParams
    name: str

    @property
    def dataset(self) -> Dataset:
        return self.params.datasets[self.name]

    def recipe(self, name: str) -> Recipe:
        return self.params.recipe(self.name, name)

    @property
    def target_kind(self) -> str:
        """Whether the data set's target is "classes" or "continuous"."""
        return "continuous" if self.dataset.target else "classes"

    def suited(self, *recipes: str) -> list[str]:
        """Of an experiment's recipes, those for this data set's target, or their counterparts."""
        if self.dataset.target:
            recipes = tuple(FOR_REGRESSION.get(name, name) for name in recipes)
        kept = [name for name in recipes if self.recipe(name).target_kind == self.target_kind]
        if not kept:
            role = "regressor" if self.dataset.target else "classifier"
            raise UnsupportedError(f"it needs a recipe with a {role}, unlike {', '.join(recipes)}")
        return list(dict.fromkeys(kept))

    def placed(self, length: int, step: int | None) -> Windows:
        """Windows of so many samples. Those of a continuous target slide through whole captures."""
        if not self.dataset.target:
            return Windows(length=length, step=step)
        step = step or self.samples(DEFAULT_STEP_MS)
        return Windows(length=length, step=step, through="captures")

    def samples(self, milliseconds: float, least: int = 1) -> int:
        return max(least, round(milliseconds * self.dataset.rate / 1000))

    def windows(self, length_ms: float, step_ms: float) -> Windows:
        return self.placed(self.samples(length_ms, least=4), self.samples(step_ms))

    @property
    def default_windows(self) -> Windows:
        """Those of a data set that has no protocol of its own."""
        usual = self.windows(DEFAULT_WINDOW_MS, DEFAULT_STEP_MS)
        if not self.dataset.first_window_leads:
            return usual
        length = self.dataset.windows.lengths[0]
        step = self.samples(DEFAULT_STEP_MS) if length >= usual.length else max(1, length // 5)
        return self.placed(length, step)

    def headline_windows(self, settings: Any) -> list[Windows]:
        """Those that the recommendation, whose `settings` these are, chooses among."""
        deadline = self.params.deadline_ms
        if self.dataset.first_window_leads and "windows_ms" not in settings.model_fields_set:
            leading = 1000 * self.default_windows.length / self.dataset.rate
            durations = [round(share * leading, 6) for share in HEADLINE_SHARES]
        else:
            durations = [ms for ms in sorted(settings.windows_ms) if ms < deadline]
        if not durations:
            raise UnsupportedError(f"none of windows_ms is shorter than {deadline:g} ms")
        return list(dict.fromkeys(self.windows(ms, settings.step_ms) for ms in durations))

    @property
    def protocols(self) -> dict[str, Protocol]:
        own = {n: p for n, p in self.params.protocols.items() if p.dataset == self.name}
        return own or {"default": Protocol(dataset=self.name, windows=self.default_windows)}

    @property
    def sliding_protocol(self) -> str:
        for name, protocol in self.protocols.items():
            if protocol.windows.step and protocol.splits.subjects == "own":
                return name
        raise UnsupportedError("it needs a protocol with sliding windows, within each subject")

    def folded(self, splits: Splits) -> Splits:
        """Splits across subjects take the data set's `subject_folds`, unless they have one."""
        if splits.subjects != "others" or splits.subject_folds:
            return splits
        return splits.model_copy(update={"subject_folds": self.dataset.subject_folds})

    def protocol_arm(self, protocol: str, recipe: str, max_splits: int | None = None) -> Arm:
        settings = self.protocols[protocol]
        splits = settings.splits
        if splits.by in ("subject", *self.dataset.groups) and splits.subjects == "own":
            splits = splits.model_copy(update={"subjects": "others"})
        splits = self.folded(splits)
        if max_splits and (splits.kind != "first_half" and len(splits.train) != 1):
            splits = splits.model_copy(
                update={"count": min(splits.count or max_splits, max_splits)}
            )
        return Arm(
            condition={"protocol": protocol, "recipe": recipe},
            recipe=self.recipe(recipe),
            windows=settings.windows,
            splits=splits,
        )

    def say_recipe(self, name: str) -> str:
        recipe = self.recipe(name)
        chain = self.params.chain(self.name, recipe.filters)
        filters = describe_filters(chain, self.dataset.rate, self.dataset.mains)
        return f"Recipe {name}: {describe_recipe(recipe, filters)}."

    def say_protocol(self, arm: Arm, lengths: bool = True) -> str:
        name = f"Protocol {arm.condition.get('protocol', '')}".strip()
        windows = describe_windows(arm.windows, self.dataset.rate, lengths)
        return f"{name}: {windows}; {describe_splits(arm.splits)}."

    def design(self, parts: list[Part], *remarks: str) -> Design:
        """The design whose notes name every recipe and protocol of these parts."""
        arms = [arm for part in parts for arm in part.arms]
        recipes = dict.fromkeys(arm.condition["recipe"] for arm in arms)
        protocols = dict.fromkeys(self.say_protocol(a, "window" not in a.condition) for a in arms)
        return Design(parts, [*map(self.say_recipe, recipes), *protocols, *remarks])


def varied(arm: Arm, condition: dict[str, Any], **changes: Any) -> Arm:
    return arm.model_copy(update={"condition": arm.condition | condition, **changes})


def from_signals(name: str, arms: list[Arm], runner: str, options: Any, **more: Any) -> Part:
    chains = tuple(dict.fromkeys(arm.recipe.filters for arm in arms))
    return Part(name, arms, runner, options, stored_features=False, signals=chains, **more)
