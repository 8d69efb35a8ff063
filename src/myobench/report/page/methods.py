"""The Methods text of the main result, from the stored data set and the runs that gave it."""

from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from myobench.config.arms import Arm
from myobench.datasets.capture import CONTRACTION, PAUSE
from myobench.datasets.findings import AND
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.evidence import by_subject
from myobench.evaluation.folds import POOLED
from myobench.evaluation.inference import CONFIDENCE
from myobench.evaluation.measures import MEASURES
from myobench.experiments.headline import Headline
from myobench.experiments.negative_controls import MAINS_NOTCH, PAUSES
from myobench.experiments.recommendation import Settings
from myobench.report.confirmation import SHIFTED_TARGET
from myobench.report.figures.material import Material
from myobench.report.page.facts import Facts, say_split
from myobench.report.page.other_methods import Ran
from myobench.report.wording import count, listed, say_filters, say_model
from myobench.version import __version__

NAMES_LISTED = 8
NO_REASON = "[give the reason]"
SCORES = {
    "accuracy": "accuracy (the share of test windows classified correctly)",
    "balanced_accuracy": "balanced accuracy (the mean of the classes' recalls)",
    "r2": "the coefficient of determination (R²)",
}
CONTROLS = {
    PAUSES: "on the pauses alone",
    MAINS_NOTCH: "with the mains lines removed",
}


def main_methods(
    material: Material, facts: Facts, ran: Mapping[str, Ran], answer: Mapping[str, Any]
) -> list[str]:
    """Three paragraphs: the recordings, the model and its evaluation."""
    sentences = [*_recordings(material, facts), *_cutting(material, facts), *_left_out(material)]
    found = material.headline
    paired = ran[found.experiment].runs if found and ran[found.experiment].is_plain else ()
    arm = next((arm for run, arm in paired if found and run is found.advised), None)
    if found is None or arm is None:  # the text of each experiment then says the rest
        return [" ".join(sentences)]
    evaluation = [say_split(facts, arm.splits, found.runs), *_choice(material, found)]
    evaluation += _scoring(found, answer)
    return [" ".join(each) for each in (sentences, _model(material, found, arm), evaluation)]


def _named(names: Sequence[str], noun: str) -> str:
    which = f" ({', '.join(names)})" if len(names) <= NAMES_LISTED else ""
    return count(len(names), noun) + which


def _between(counts: pd.Series, noun: str) -> str:
    low, high = int(counts.min()), int(counts.max())
    return count(low, noun) if low == high else f"{low} to {high} {noun}s"


def _seconds(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds >= 100 else f"{seconds:.3g} s"


def _recordings(material: Material, facts: Facts) -> Iterator[str]:
    audit, captures = material.audit, facts.captures
    muscles = [material.muscle(code).removesuffix(f" ({code})") for code in audit["channels"]]
    sessions = _between(captures.groupby("subject")["session"].nunique(), "session")
    subjects = captures["subject"].nunique()
    signal = (
        "surface EMG envelopes" if material.dataset.get("signal") == "envelope" else "surface EMG"
    )
    public = material.dataset.get("public")
    origin = "simulated " if material.simulated else "public " if public else ""
    yield (
        f"We analysed {_seconds(captures['seconds'].sum())} of {origin}{signal} from "
        f"{count(subjects, 'subject')} ({sessions}{' each' if subjects > 1 else ''}), on "
        f"{_named(muscles, 'channel')} at {audit['sampling_rate']:g} Hz."
    )
    if material.simulated:
        yield "Simulated signals support no claim about accuracy on real recordings."
    elif public:
        yield f"The source is {PUBLIC_SETS[public].credit}."
    if targets := material.dataset.get("target"):
        files = _between(captures.groupby("subject").size(), "recording")
        yield f"Each subject gave {files}, and the target was {listed(targets)}."
    else:
        yield _movements(material, facts)
    for factor in facts.factors:
        yield f"The factor {factor} had {_named(list(captures[factor].unique()), 'level')}."


def _movements(material: Material, facts: Facts) -> str:
    made, rest = facts.made, material.dataset.get("rest")
    if (moving := made[made["movement"] != rest]).empty:
        moving = made
    names = [material.movement(c).removesuffix(f" ({c})") for c in moving["movement"].unique()]
    resting = " and rest" if rest in set(facts.cuts["movement"]) - set(moving["movement"]) else ""
    cells = ["subject", "session", "movement", *facts.factors]
    number = _between(moving.groupby(cells)["repetition"].nunique(), facts.part)
    several = ["session"] if made.groupby("subject")["session"].nunique().max() > 1 else []
    durations = moving["seconds"]
    each = _seconds(durations.median())
    each = f"{each} each" if durations.max() - durations.min() < 0.005 else f"median {each}"
    per = listed(["movement", *several, *facts.factors])
    return f"There were {_named(names, 'movement')}{resting}, with {number} ({each}) per {per}."


def _cutting(material: Material, facts: Facts) -> Iterator[str]:
    segment, cuts = material.dataset.get("segment") or {}, set(facts.cuts["cut"])
    paused = ", and the pauses served as rest" if PAUSE in cuts else ""
    unscored = material.audit.get("unscored") or 0
    if material.continuous:
        if facts.part == "block":
            number = _between(facts.made.groupby("subject")["repetition"].nunique(), "block")
            yield f"The signal was divided into {number} of equal length, in order of time."
        return
    if CONTRACTION in cuts and segment.get("method") == "trim":
        yield (
            f"The first {segment['lead_s']:g} s and the last {segment['tail_s']:g} s of each "
            "recording were discarded."
        )
    elif CONTRACTION in cuts and segment.get("method") == "timing":
        yield (
            f"Contractions were cut by their cues ({segment['on_s']:g} s on, "
            f"{segment['off_s']:g} s off){paused}."
        )
    elif CONTRACTION in cuts:
        yield f"Contractions were detected automatically from the signal's level{paused}."
    elif facts.part == "repetition" and len(facts.cuts) > len(facts.captures):
        yield "Repetitions were cut at their labelled times."
    elif facts.part == "repetition":
        yield "Each repetition was a recording of its own."
    if facts.part == "block":
        yield "The blocks were equal, consecutive parts of a continuous recording."
    elif facts.in_blocks:
        which = listed(map(material.movement, facts.in_blocks))
        yield f"For {which}, equal blocks of a continuous recording stood in for repetitions."
    if round(100 * unscored):
        yield f"This left {unscored:.0%} of the signal unscored."


def _left_out(material: Material) -> Iterator[str]:
    reasons: dict[str, list[str]] = {}
    for subject in material.audit["subjects"]:
        if subject not in material.subjects:
            reasons.setdefault(_why_excluded(material, subject), []).append(subject)
    for reason, subjects in reasons.items():
        yield f"We excluded {_named(subjects, 'further subject')} because {reason.rstrip('.')}."
    scored = by_subject(material.headline.runs) if material.headline else {POOLED: []}
    if list(scored) != [POOLED] and (lost := [s for s in material.subjects if s not in scored]):
        why = next((each.reason for each in material.omissions if each.subject in lost), "")
        yield f"{_named(lost, 'subject')} could not be scored{f', since {why}' if why else ''}."


def _why_excluded(material: Material, subject: str) -> str:
    for pattern, reason in material.dataset.get("excluded_because", {}).items():
        if subject == pattern or fnmatchcase(subject, pattern):
            return str(reason)
    for finding in material.audit.get("findings", ()):
        cited = [key.split(AND) for key in finding.get("subjects", ())]
        if finding["kind"] == "duplicate" and any(subject in own for own in cited):
            return "some of their recordings were duplicates"
    return NO_REASON


def _model(material: Material, found: Headline, arm: Arm) -> Iterator[str]:
    rate, results = material.audit["sampling_rate"], material.results
    chain = material.parameters["filters"].get(arm.recipe.filters, {})
    filters = say_filters(chain, rate, material.dataset["mains"])
    windows, members = arm.windows, found.advised.details.get("channels", results.channels)
    length = f"{results.milliseconds(windows.length):.0f} ms"
    placed = f"One {length} window was taken from the middle of each repetition"
    if windows.step:
        placed = f"Windows of {length} were taken every {results.milliseconds(windows.step):.0f} ms"
    if windows.skip:
        placed += f", skipping the first {results.milliseconds(windows.skip):.0f} ms of each cut"
    if len(members) < len(results.channels):
        placed += f", from {_named(members, 'channel')}"
    yield (
        f"The signal was filtered causally with {filters}." if filters else "No filter was applied."
    )
    yield f"{placed}."
    yield say_model(arm.recipe)
    if most := max(run.details.get("thinned_to", 0) for run in found.runs):
        yield f"At most {most} evenly spaced windows were trained on."


def _choice(material: Material, found: Headline) -> Iterator[str]:
    if found.experiment == "recommendation":
        settings = Settings(**material.results.settings["recommendation"])
        runs = material.runs["recommendation"]
        tried = {"channels": "channels", "window": "window length", "recipe": "pipeline"}
        varied = [word for key, word in tried.items() if len({r.condition[key] for r in runs}) > 1]
        nested = len({run.trial for run in found.runs}) > 1
        verb = "were" if len(varied) > 1 or varied == ["channels"] else "was"
        margin = MEASURES[found.metric].amount(settings.margin)
        rule = f"as the simplest design within {margin} of the best validation score"
        if settings.confidence:
            rule = (
                f"keeping the largest design unless a simpler one lost less than {margin} with "
                f"{settings.confidence:.0%} confidence"
            )
        if varied:
            where = "of each fold" if nested else "alone"
            yield f"The {listed(varied)} {verb} chosen on the training data {where}, {rule}."
    elif found.experiment == "channels":
        yield "The channels were chosen by their validation score on the training data."
    elif found.experiment == "leaderboard":
        recipes = len({run.condition["recipe"] for run in material.runs["leaderboard"]})
        if recipes > 1:
            yield f"This pipeline had the best test score of the {recipes} that were compared."


def _scoring(found: Headline, answer: Mapping[str, Any]) -> Iterator[str]:
    subjects = by_subject(found.runs)
    over = ["folds"] if any(len(own) > 1 for own in subjects.values()) else []
    over += ["subjects"] if len(subjects) > 1 else []
    averaged = f", averaged over {' and then '.join(over)}" if over else ""
    interval = ""
    if answer["interval"]:
        units = {"repetitions": "test segments", "stretches": "stretches of the test data"}
        interval = (
            f", with a {CONFIDENCE:.0%} Student interval over "
            f"{units.get(answer['interval_over'], 'subjects')}"
        )
    yield f"We report {SCORES[found.metric]}{averaged}{interval}."
    kinds = [each["kind"] for each in answer["controls"]]
    if controls := [CONTROLS[kind] for kind in kinds if kind in CONTROLS]:
        lead = "As a control" if len(controls) == 1 else "As controls"
        yield f"{lead}, the analysis was repeated {listed(controls)}."
    if SHIFTED_TARGET in kinds:
        yield "The predictions were also scored against the target shifted in time."
    yield f"We used myobench {__version__} (recipe “{found.advised.condition['recipe']}”)."
