"""What `init` chooses for some captures. The Python interface takes the same choices."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from myobench.datasets.loading import Progress
from myobench.datasets.reading import Given, settings_of
from myobench.errors import MyobenchError, flag
from myobench.study.template import captures_params
from myobench.survey.assumptions import Assumed, assumptions_of
from myobench.survey.findings import Survey, survey
from myobench.survey.fitting import Fit, windows_for
from myobench.survey.guessing import Guess, advice, guesses
from myobench.survey.locating import as_seen_from, completed, matching_pattern
from myobench.survey.request import Request
from myobench.survey.splitting import check_evaluable, obstacles
from myobench.survey.subject_table import Groups, read_groups
from myobench.survey.tally import UNUSABLE

EXAMPLE = "{subject}/{movement}_{repetition}.txt"


@dataclass(frozen=True)
class Proposal:
    """A study of some captures, before it is written."""

    found: Survey
    mains: float
    mains_origin: str
    fit: Fit
    folder: Path
    assumptions: list[Assumed]
    groups: Groups
    excluded: list[str]  # the subjects who cannot be evaluated

    @property
    def params_text(self) -> str:
        return self.titled("")

    def titled(self, title: str) -> str:
        """The text of params.yaml, for a study of this name."""
        choices = self.mains, self.mains_origin, self.fit, self.assumptions, self.groups.members
        return captures_params(self.found, *choices, self.excluded, title)


class NeedsOtherOptionsError(MyobenchError):
    """The captures make no study as they were described, but would with those of `guess`."""

    guess: Guess


def check_mains(mains: float | None) -> None:
    """Raises unless it is a frequency, or None."""
    if mains is not None and not 0 < mains < math.inf:
        raise MyobenchError(f"{flag('mains')} is a frequency such as 50 or 60, not {mains:g}.")


def propose_for(
    path: Path, request: Request, study: Path | None = None, progress: Progress = iter
) -> Proposal:
    """For a file or folder. If `request` makes no study of it, the error tells what would.

    With the folder of a `study`, the captures must also allow an evaluation.
    """
    folder, request = completed(path, request)
    assumed = []
    # With a target there are no labels that a wrong guess could change, so the best is taken.
    if request.read.target and not request.pattern and (found := guesses(folder, request)):
        request = found[0].request
        message = f"The paths are taken to follow the `pattern` {request.pattern}."
        assumed.append(("pattern", f"{message} It finds {found[0].finds}."))
    try:
        matching_pattern(folder, request.pattern)
        place = as_seen_from(study, folder) if study else str(folder)
        proposal = propose(request, folder, place, progress, must_evaluate=study is not None)
    except MyobenchError as error:
        if error.kind not in (UNUSABLE, "no_match", "no_rate"):
            raise
        raise _with_advice(error, path, folder, request) from None
    return replace(proposal, assumptions=[*assumed, *proposal.assumptions])


def _with_advice(error: MyobenchError, path: Path, folder: Path, request: Request) -> MyobenchError:
    found = [] if error.kind == "no_match" else guesses(folder, request)
    if not found and path.is_dir() and error.kind != "no_rate":
        found = guesses(folder, replace(request, pattern=None))
    if not found or found[0].request == request:
        if error.kind == "no_match":
            return MyobenchError(
                f"{error} Give one such as {flag('pattern', EXAMPLE)}.",
                kind=error.kind,
                option="pattern",
            )
        return error
    if path.is_file():  # which needs no pattern
        found = [replace(each, request=replace(each.request, pattern=None)) for each in found]
    needing = NeedsOtherOptionsError(f"{error}\n{advice(found)}", kind=error.kind)
    needing.guess = found[0]
    return needing


def propose(
    request: Request,
    folder: Path,
    place: str = "",
    progress: Progress = iter,
    given: Given | None = None,
    must_evaluate: bool = False,
) -> Proposal:
    """`place` is `folder` as params.yaml is to name it. `given` stands in for its files."""
    check_mains(request.mains)
    names = request.channel_names
    if names and len(set(names)) < len(names):
        raise MyobenchError(
            f"{flag('channel_names')} lists a name twice. Give each channel its own."
        )
    source = request.source(place)
    rate, wishes = request.read.rate, request.wishes
    found = survey(settings_of(source), folder, rate, names, progress, given, wishes, source)
    if must_evaluate:
        check_evaluable(found)
    mains, origin = (request.mains, "as given") if request.mains else found.mains.verdict()
    fit = windows_for(found.made(), found.rate, is_continuous=bool(source.target))
    assumptions = assumptions_of(found, bool(request.mains or found.mains.hum_lines()))
    excluded = list(obstacles(found)) if must_evaluate else []
    groups = _groups(request, found)
    return Proposal(found, mains, origin, fit, folder, assumptions, groups, excluded)


def _groups(request: Request, found: Survey) -> Groups:
    if request.subjects is None:
        return Groups()
    try:
        return read_groups(request.subjects, found.names("subject"), found.source.factors)
    except MyobenchError as error:
        if request.needs_subjects:
            raise
        return Groups(notes=[str(error)])
