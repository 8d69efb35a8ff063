"""What `init` chooses for some captures. The Python interface takes the same choices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from myobench.config.datasets import Captures
from myobench.datasets.ingest import Given
from myobench.errors import MyobenchError
from myobench.readers.options import ReadOptions
from myobench.study.template import captures_params
from myobench.survey.content import NO_WISHES, Wishes
from myobench.survey.findings import Progress, Survey, survey
from myobench.survey.fitting import Fit, windows_for


@dataclass(frozen=True)
class Proposal:
    found: Survey
    mains: float
    mains_origin: str
    fit: Fit

    @property
    def params_text(self) -> str:
        return captures_params(self.found, self.mains, self.mains_origin, self.fit)


def captures_of(folder: str, pattern: str, read: ReadOptions, **settings: Any) -> Captures:
    """`settings` are the other keys of `captures`; None stands for the default."""
    # The data set's rate serves files that state none; the reader's would overrule the rest.
    settings |= {"folder": folder, "pattern": pattern, "read": replace(read, rate=None)}
    try:
        return Captures.model_validate({k: v for k, v in settings.items() if v is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        flag = "".join(f"--{key}: ".replace("_", "-") for key in problem["loc"][:1])
        raise MyobenchError(flag + problem["msg"].removeprefix("Value error, ")) from None


def check_mains(mains: float | None) -> None:
    if mains is not None and not 0 < mains < math.inf:
        raise MyobenchError(f"--mains is a frequency such as 50 or 60, not {mains:g}.")


def propose(
    captures: Captures,
    folder: Path,
    *,
    rate: float | None = None,
    mains: float | None = None,
    channel_names: Sequence[str] | None = None,
    progress: Progress = iter,
    given: Given | None = None,
    wishes: Wishes = NO_WISHES,
) -> Proposal:
    check_mains(mains)
    if channel_names and len(set(channel_names)) < len(channel_names):
        raise MyobenchError("--channel-names lists a name twice. Give each channel its own.")
    found = survey(captures, folder, rate, channel_names, progress, given, wishes)
    mains, origin = (mains, "as given") if mains else found.mains.verdict()
    return Proposal(found, mains, origin, windows_for(found.made(), found.rate))
