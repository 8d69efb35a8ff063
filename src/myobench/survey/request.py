"""What a user tells `init`, `load` or `from_arrays` about some captures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel, ValidationError

from myobench.config.datasets import Captures, Source
from myobench.errors import MyobenchError, flag, for_caller
from myobench.files import quoted
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.survey.content import NO_WISHES, Wishes

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Request:
    """The flags of `init`. None leaves a choice to the captures."""

    pattern: str | None = None
    read: ReadOptions = field(default_factory=ReadOptions)  # with the rate and the target
    events: str | None = None
    labels: str | None = None
    fields: Mapping[str, str] | None = None
    ignore_labels: Sequence[str] | None = None
    blocks: int | None = None
    channel_names: Sequence[str] | None = None
    mains: float | None = None
    inputs: Sequence[str] | None = None
    background: str | None = None  # as seen from the captures' folder
    subjects: Path | pd.DataFrame | None = None
    needs_subjects: bool = True  # False for a table that was found, and not given
    wishes: Wishes = NO_WISHES
    reaction_s: float | None = None
    simulated: bool = False

    def reading(self, **options: Any) -> "Request":
        """A copy with these options of the readers."""
        return replace(self, read=replace(self.read, **options))

    def source(self, folder: str) -> Source:
        """The data set's keys. Its rate and channels are stand-ins until the files are read."""
        keys = ("events", "labels", "fields", "ignore_labels", "blocks", "reaction_s", "simulated")
        settings = {key: getattr(self, key) for key in keys}
        return _validated(
            Source,
            captures=captures_of(folder, self.pattern or "*", self.read, **settings),
            rate=self.read.rate or 1,
            channels=self.channel_names,
            movements=self.wishes.movements or None,
            inputs=self.inputs,
            target=self.read.target,
            background=self.background,
        )

    def as_typed(self) -> str:
        """The options that say how to read the files, on one line and ready to paste."""
        options = dict(self._options())
        words = [word for key, value in options.items() for word in _as_flags(key, value)]
        arguments = [
            flag(key, list(v) if isinstance(v, tuple) else v) for key, v in options.items()
        ]
        return for_caller(command=" ".join(words), python=", ".join(arguments))

    def _options(self) -> Iterator[tuple[str, Any]]:
        for key in ("pattern", "events", "labels", "fields", "ignore_labels"):
            if value := getattr(self, key):
                yield key, value
        if self.wishes.segment is False:
            yield "segment", False
        for each in fields(FrameLayout):
            if (value := getattr(self.read.frame, each.name)) != each.default:
                yield "frame_channels" if each.name == "channels" else each.name, value
        for each in sorted(fields(ReadOptions), key=lambda each: each.name == "rate"):
            value = getattr(self.read, each.name)
            if each.name != "frame" and value != each.default:
                is_whole = isinstance(value, float) and value.is_integer()
                yield each.name, int(value) if is_whole else value


def _as_flags(key: str, value: Any) -> list[str]:
    name = "--" + key.replace("_", "-")
    if isinstance(value, bool):
        return [name if value else f"--no-{key}"]
    if isinstance(value, Mapping):
        value = [f"{field}={column}" for field, column in value.items()]
    items = list(map(str, value)) if isinstance(value, list | tuple) else [str(value)]
    if not any("," in item for item in items):
        items = [",".join(items)]
    return [f"{name}{'=' if item.startswith('-') else ' '}{quoted(item)}" for item in items]


def captures_of(folder: str, pattern: str, read: ReadOptions, **settings: Any) -> Captures:
    """`settings` are the other keys of `captures`; None stands for the default."""
    # The data set's rate serves files that state none; the reader's would overrule the rest.
    read = replace(read, rate=None, target=None)
    return _validated(Captures, folder=folder, pattern=pattern, read=read, **settings)


def _validated(section: type[Model], **keys: Any) -> Model:
    try:
        return section.model_validate({k: v for k, v in keys.items() if v is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        option = str(problem["loc"][0]) if problem["loc"] else None
        reason = problem.get("ctx", {}).get("error", problem["msg"])
        where = f"{flag(option).rstrip('=')}: " if option else ""
        raise MyobenchError(f"{where}{reason}", kind="bad_option", option=option) from None
