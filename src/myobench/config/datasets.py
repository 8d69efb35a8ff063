"""Data sets: where the captures come from, and what is run on them."""

import re
from dataclasses import fields as fields_of
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from myobench.config.base import Distinct, Name, Section, refuse_unknown_keys
from myobench.config.filters import FilterChain
from myobench.config.protocols import Length, Windows
from myobench.config.segmenting import Segmenting
from myobench.datasets.factors import CHANNEL, FIELDS, check_factor
from myobench.datasets.pattern import Pattern
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import flag, suggest
from myobench.readers.options import FrameLayout, ReadOptions

Names = Annotated[list[str], Distinct]
Kind = Literal["emg", "motion", "angle", "force", "other"]


class Simulation(Section):
    subjects: PositiveInt = 8
    repetitions: PositiveInt = 20
    seconds: float = Field(5, ge=0.1)


class Captures(Section):
    """A folder of a lab's own files."""

    folder: str
    pattern: str
    events: str | None = None
    ignore_labels: Names = []
    blocks: int = Field(default=4, ge=2)
    read: ReadOptions = ReadOptions()
    fields: dict[str, str] = {}  # by field or factor, the column that holds it
    labels: str | None = None  # like `events`, for files with a label for each sample or trial
    reaction_s: NonNegativeFloat = 0  # left out at the start of each labelled stretch
    simulated: bool = False  # they were recorded from the source `simulated`

    @property
    def columns(self) -> dict[str, str]:
        """By field or factor, the column or the axis that holds it."""
        axes = {axis: axis for axis in self.read.axes or () if axis in ("subject", "session")}
        return axes | self.fields

    @property
    def named(self) -> list[str]:
        """The fields and factors that the paths or the columns give."""
        return [*Pattern(self.pattern).fields, *self.columns]

    @field_validator("fields")
    @classmethod
    def _valid_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        for name in columns:
            if name == "movement":
                raise ValueError(f"name the movements' column with {flag('label_column')}")
            if name not in FIELDS:
                check_factor(name, "fields")
        return columns

    @field_validator("pattern")
    @classmethod
    def _valid_pattern(cls, pattern: str) -> str:
        Pattern(pattern)
        return pattern

    @field_validator("read", mode="before")
    @classmethod
    def _known_options(cls, given: Any) -> Any:
        refuse_unknown_keys(given, [field.name for field in fields_of(ReadOptions)])
        if isinstance(given, dict):
            refuse_unknown_keys(
                given.get("frame"), [field.name for field in fields_of(FrameLayout)]
            )
        return given

    @model_validator(mode="after")
    def _one_source_of_labels(self) -> Self:
        named = Pattern(self.pattern).fields
        if self.events and self.read.label_column:
            raise ValueError("give a label column or events files, not both")
        if self.labels and (self.events or self.read.label_column):
            raise ValueError("give files of labels, a label column or events files, not several")
        for field in set(named) & set(self.columns):
            raise ValueError(f"'{field}' is both in the pattern and in a column. Remove one")
        if "movement" in named and (self.events or self.labels or self.read.label_column):
            raise ValueError(
                "the movement would come both from the file's name and from its labels. Put * in "
                "place of {movement} in the pattern, or leave out the label column or events"
            )
        key = "events" if self.events else "labels"
        for field in re.findall(r"\{(\w+)\}", getattr(self, key) or ""):
            if field not in (known := ["stem", *(name for name in named if name != CHANNEL)]):
                raise ValueError(f"{key} cannot use the field '{field}'. {suggest(field, known)}")
        return self


class Source(Section):
    """All that decides a data set's samples and labels."""

    simulate: Simulation | None = None
    public: str | None = None
    captures: Captures | None = None
    rate: PositiveFloat
    channels: Names | None = None
    movements: Names | dict[str, str] = []  # their order; or, by label, their names
    rest: str | None = None
    segment: Segmenting | None = None
    signal: Literal["raw", "envelope"] | None = None  # None is raw, but the audit may doubt it
    inputs: Annotated[list[Kind], Field(min_length=1), Distinct] = ["emg"]  # kinds that are stored
    target: Names = []  # the columns or arrays of a continuous target
    target_median: PositiveInt | None = None  # readings in a running median over the target
    groups: dict[str, dict[str, Names]] = {}  # by grouping, the subjects of each group
    background: str | None = None  # a file, folder or pattern, as seen from the captures' folder
    sessions: Names = []  # in order of time; by default in order of name

    @property
    def is_simulated(self) -> bool:
        return bool(self.simulate or (self.captures and self.captures.simulated))

    @property
    def factors(self) -> list[str]:
        """The names of the factors, without those of `groups`."""
        if self.public:
            return list(getattr(PUBLIC_SETS[self.public], "factors", ()))
        named = self.captures.named if self.captures else []
        return [name for name in named if name not in (*FIELDS, CHANNEL)]

    @property
    def movement_names(self) -> dict[str, str]:
        return self.movements if isinstance(self.movements, dict) else {}

    @field_validator("segment", mode="before")
    @classmethod
    def _switched_off(cls, given: Any) -> Any:
        return None if given is False or given == "none" else given

    @field_validator("public")
    @classmethod
    def _known_set(cls, name: str | None) -> str | None:
        if name is not None and name not in PUBLIC_SETS:
            raise ValueError(f"there is no public set '{name}'. {suggest(name, PUBLIC_SETS)}")
        return name

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(origin is not None for origin in (self.simulate, self.public, self.captures)) != 1:
            raise ValueError("give exactly one of `simulate`, `public` and `captures`")
        if self.public and (self.segment or self.movement_names):
            raise ValueError("a public set has its own cuts and names; remove `segment` or these")
        if self.background and not self.captures:
            raise ValueError("`background` goes with `captures`")
        for name, members in self.groups.items():
            check_factor(name, "groups")
            if name in self.factors:
                raise ValueError(f"'{name}' is both a factor and one of `groups`. Rename one")
            listed = [subject for own in members.values() for subject in own]
            for subject in (subject for subject in listed if listed.count(subject) > 1):
                raise ValueError(f"groups.{name} puts '{subject}' in two groups. Remove one")
        return self


class SweepWindows(Section):
    """The thesis's windows, in samples. Tables that name no window use the first."""

    lengths: Annotated[list[Length], Field(min_length=1), Distinct] = [250, 500, 1000]
    step: PositiveInt | None = None

    def each(self) -> list[Windows]:
        return [Windows(length=length, step=self.step) for length in self.lengths]


class Transitions(Section):
    """`allowed[i][j]` is 1 if movement `states[j]` can follow `states[i]`."""

    states: Annotated[Names, Field(min_length=2)]
    allowed: list[list[Literal[0, 1]]]
    transients: dict[str, tuple[str, str]] = {}  # names for changes, as [from, to]

    @model_validator(mode="after")
    def _square(self) -> Self:
        if [len(row) for row in self.allowed] != [len(self.states)] * len(self.states):
            raise ValueError("`allowed` needs a row and a column for each of `states`")
        for name, change in self.transients.items():
            for state in set(change) - set(self.states):
                raise ValueError(f"transients.{name}: {suggest(state, self.states)}")
        return self


def ring_size(ring: bool | int | None, channels: int) -> int:
    """Fewer than three electrodes make none."""
    size = channels if ring is True else min(int(ring or 0), channels)
    return size if size > 2 else 0


class Assumption(Section):
    """Something that `init` could not read from the captures. The answer repeats it."""

    kind: str
    message: str


class Dataset(Source):
    title: str | None = None  # in captions and in the report, in place of its name
    mains: PositiveFloat = 50
    ring: bool | PositiveInt | None = None  # all the electrodes, or the first so many
    transitions: Transitions | None = None
    exclude_subjects: Names = []
    excluded_because: dict[str, str] = {}  # by entry of exclude_subjects, for the Methods text
    # For every split with `subjects: others` that has no `subject_folds` of its own.
    subject_folds: Annotated[int, Field(ge=2)] | None = None
    subjects_per_job: PositiveInt | None = None
    filters: dict[Name, FilterChain] = {}
    windows: SweepWindows = SweepWindows()
    first_window_leads: bool | None = None  # also in the headline and the leaderboard
    recipe: Name = "thesis_scaled"
    experiments: Names = []
    full: Names = []
    wear: Names = []
    use: Names = []
    regression: Names = []
    assumptions: list[Assumption] = []

    @property
    def tiers(self) -> dict[str, list[str]]:
        """The experiments of each target that runs this data set."""
        tiers = {"default": self.experiments}
        special = {"wear": self.wear, "use": self.use, "regression": self.regression}
        for tier, listed in {"full": self.full, **special}.items():
            if new := [name for name in listed if not any(name in own for own in tiers.values())]:
                tiers[tier] = new
        # A lab's own captures are audited by default, but no public set is fetched for that alone.
        if len(tiers) > 1 and not self.experiments and (self.public or not self.full):
            del tiers["default"]
        return tiers

    @property
    def source(self) -> Source:
        return Source(**{key: getattr(self, key) for key in Source.model_fields})
