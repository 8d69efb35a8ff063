"""Windows and splits, and the protocols that fix both for a data set."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from myobench.config.base import Distinct, Name, Section

Length = Annotated[int, Field(ge=4)]
Units = Annotated[list[str], Field(min_length=1), Distinct]


class Windows(Section):
    """In samples. Without a step there is one window, centred in each repetition."""

    length: Length
    step: PositiveInt | None = None
    skip: NonNegativeInt = 0


class Splits(Section):
    """Which repetitions or sessions train. The rest test, unless `test` names them."""

    kind: Literal["first_half", "random_halves", "leave_one_out", "listed"] = "first_half"
    by: Literal["auto", "repetition", "session"] = "auto"
    subjects: Literal["own", "others", "pooled"] = "own"
    sessions: Units | None = None
    train: list[Units] = []
    test: Units | None = None
    count: PositiveInt | None = None

    @model_validator(mode="after")
    def _sides(self) -> Self:
        if (self.kind == "listed") != bool(self.train) or (self.test and not self.train):
            raise ValueError("`kind: listed` needs `train`, and no other kind takes train or test")
        if self.kind == "listed" and self.by == "auto":
            raise ValueError("`kind: listed` needs `by: repetition` or `by: session`")
        for train in self.train:
            both = sorted(set(train) & set(self.test or ()))
            if both and self.subjects != "others":
                raise ValueError(f"{', '.join(both)} would both train and test; keep one side")
        return self


class Protocol(Section):
    dataset: Name
    windows: Windows
    splits: Splits = Splits()
    # Marks it for `wear` and `faults`, and says where the first second of each movement comes from.
    calibration: Literal["none", "spare", "each_session"] | None = None
