"""Windows and splits, and the protocols that fix both for a data set."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from myobench.config.base import Distinct, Name, Section

Length = Annotated[int, Field(ge=4)]
Units = Annotated[list[str], Field(min_length=1), Distinct]
SPLIT_COLUMNS = ("subject", "session", "movement", "repetition", "capture", "time", "phase")


class Windows(Section):
    """In samples. Without a step there is one window, centred in each repetition.

    Windows lie inside repetitions, or run `through` whole captures from their first sample.
    """

    length: Length
    step: PositiveInt | None = None
    skip: NonNegativeInt = 0
    through: Literal["repetitions", "captures"] = "repetitions"

    def through_captures(self) -> Self:
        """The windows that a device would decide on. Without a step, they lie end to end."""
        whole = {"through": "captures", "skip": 0, "step": self.step or self.length}
        return self.model_copy(update=whole)


class Splits(Section):
    """Which units train. The rest test, unless `test` names them.

    The units are the levels of the column `by` of the window table: repetitions, sessions or the
    levels of a factor. With `by: time` they are consecutive stretches of each capture.
    """

    kind: Literal["first_half", "alternate", "random_halves", "leave_one_out", "listed"] = (
        "first_half"
    )
    by: str = "auto"
    subjects: Literal["own", "others", "pooled"] = "own"
    sessions: Units | None = None
    train: list[Units] = []
    test: Units | None = None
    count: PositiveInt | None = None
    where: dict[str, Units] = {}  # only windows at these levels of these columns are used
    each: str | None = None  # a model of its own for each level of this column
    subject_folds: Annotated[int, Field(ge=2)] | None = None  # for `subjects: others`

    @model_validator(mode="after")
    def _sides(self) -> Self:
        if (self.kind == "listed") != bool(self.train) or (self.test and not self.train):
            raise ValueError("`kind: listed` needs `train`, and no other kind takes train or test")
        if self.kind == "listed" and self.by == "auto":
            raise ValueError("`kind: listed` needs `by`: repetition, session or a factor")
        if self.subject_folds and self.subjects != "others":
            raise ValueError("`subject_folds` needs `subjects: others`")
        if self.each and self.subjects != "own":
            raise ValueError("`each` needs `subjects: own`")
        for train in self.train:
            both = sorted(set(train) & set(self.test or ()))
            if both and self.subjects != "others":
                raise ValueError(f"{', '.join(both)} would both train and test; keep one side")
        return self

    @property
    def columns(self) -> list[str]:
        """The columns of the window table that these splits read."""
        named = [self.by, *self.where, self.each]
        return [name for name in named if name and name != "auto"]


class Protocol(Section):
    dataset: Name
    windows: Windows
    splits: Splits = Splits()
    # Marks it for `wear` and `faults`, and says where the first second of each movement comes from.
    calibration: Literal["none", "spare", "each_session"] | None = None
