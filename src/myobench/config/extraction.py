"""The part of a recipe that decides the columns of its window table."""

from collections.abc import Sequence
from typing import Annotated, Any, Protocol, runtime_checkable

from pydantic import Field, field_validator

from myobench.config.base import Distinct, Section
from myobench.config.filters import Cutoff, FilterChain

Features = Annotated[list[str | dict[str, Any]], Field(min_length=1)]


class Sensors(Section):
    """How channels that are not EMG become features. They never pass the EMG's filters."""

    lowpass: Cutoff | None = None
    highpass: Cutoff | None = None
    features: Features = ["MOTION"]

    @property
    def chain(self) -> FilterChain:
        """The filters. A sensor's offset is signal, such as gravity, so it is not subtracted."""
        return FilterChain(
            subtract_first_sample=False, lowpass=self.lowpass, highpass=self.highpass
        )


class Memory(Section):
    """Adds the means of some features over earlier windows. The spans follow one another."""

    features: Annotated[list[str], Field(min_length=1), Distinct] = ["LOGLEVEL"]
    # How long before the present window each span's earliest window ended.
    spans_ms: list[Annotated[float, Field(gt=0, le=2000)]] = Field([250, 750, 1700], min_length=1)

    @field_validator("spans_ms")
    @classmethod
    def _rising(cls, spans: list[float]) -> list[float]:
        if spans != sorted(set(spans)):
            raise ValueError("each span must reach further back than the one before it")
        return spans


@runtime_checkable
class Extracting(Protocol):
    """A recipe, as far as features are concerned."""

    @property
    def extraction(self) -> "Extraction": ...


class Extraction(Section):
    """Recipes with equal extractions share their stored features."""

    features: list[Any]  # of the EMG; none where the recipe reads other sensors alone
    kinds: list[str] = []  # of the other channels that are read
    sensors: Sensors | None = None
    memory: Memory | None = None

    @staticmethod
    def of(given: "Extracting | Extraction | Sequence[Any]") -> "Extraction":
        """From a recipe, or from a plain list of features of the EMG."""
        if isinstance(given, Extraction):
            return given
        if isinstance(given, Extracting):
            return given.extraction
        return Extraction(features=[given] if isinstance(given, str | dict) else list(given))

    @property
    def is_plain(self) -> bool:
        """Whether each row depends on the EMG of its own window alone."""
        return self.sensors is None and self.memory is None
