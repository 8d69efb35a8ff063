"""A study's experiments and its answer, run in memory. The signals are simulated."""

import numpy as np
from cohorts import PARAMS

from myobench.datasets.capture import CutCapture
from myobench.datasets.ragged import assemble, subjects_of
from myobench.errors import UnsupportedError
from myobench.evaluation.runs import Run
from myobench.evaluation.task import RECORDED, Shards, Task
from myobench.experiments.catalogue import DESIGNS, tables_of
from myobench.experiments.common.design import Study
from myobench.experiments.negative_controls import with_controls
from myobench.features.windowing import window_features
from myobench.parameters.params import Params
from myobench.plugins import load
from myobench.readers.content import Capture
from myobench.report.figures.material import Material
from myobench.report.page.other_methods import Ran
from myobench.report.publish import Publisher
from myobench.signal.filtering import filter_dataset

RATE = 1000
QUICK = {
    "leaderboard": {"recipes": ["hudgins_lda"]},
    "recommendation": {"recipe": "hudgins_lda", "windows_ms": [200], "step_ms": 100},
}


def capture(samples, segments, name="f", subject="a", session="1", **factors):
    channels = tuple(f"m{number}" for number in range(samples.shape[1]))
    content = Capture(np.asarray(samples, np.float32), channels, RATE)
    return CutCapture(name, subject, session, content, tuple(segments), factors)


def dataset_of(captures, **more):
    return assemble(
        captures, captures[0].content.channels, captures[0].content.sampling_rate, **more
    )


def studied(*given, **more):
    """The material of the report."""
    return run_study(*given, **more)[0]


def run_study(dataset, experiments=("recommendation",), splits=None, settings=QUICK, **keys):
    """The material of the report, and each experiment as it ran. `keys` are the data set's."""
    rate = dataset.attrs["sampling_rate"]
    pattern = keys.pop("pattern", "{subject}/{movement}_{repetition}.csv")
    lab = {"captures": {"folder": "unread", "pattern": pattern}, "rate": rate, **keys}
    protocol = {"dataset": "lab", "splits": splits or {}}
    through = "captures" if "target" in keys else "repetitions"
    protocol["windows"] = {"length": round(rate / 5), "step": round(rate / 10), "through": through}
    params = Params(
        **{key: getattr(PARAMS, key) for key in ("seed", "deadline_ms", "filters", "recipes")},
        datasets={"lab": lab | {"experiments": list(experiments)}},
        protocols={"main": protocol},
        experiments=settings,
    )
    study, outcomes, recipes = Study(params, "lab"), {}, {}
    chains = {name: params.chain("lab", name) for name in ("standard", "thesis")}
    filtered = {
        name: filter_dataset(dataset, chain, study.dataset.mains) for name, chain in chains.items()
    }
    signals = {name: Shards([own]) for name, own in (filtered | {RECORDED: dataset}).items()}
    ran, subjects = {}, [s for s in subjects_of(dataset) if s not in study.dataset.exclude_subjects]
    for name in with_controls(experiments):
        found, paired, design = [], [], DESIGNS[name](study)
        for part in design.parts:
            arm, stored = part.arms[0], []
            recipes |= {each.condition["recipe"]: each.recipe.model_dump() for each in part.arms}
            if part.stored_features:
                own = filtered[arm.recipe.filters]
                stored.append(window_features(own, arm.windows, arm.recipe.features))
            task = Task(subjects, 0, Shards(stored), signals, dict(outcomes))
            found += (own := list(load(part.runner)(task, part.arms, **part.options)))
            paired += [
                (
                    run,
                    next(
                        (a for a in part.arms if a.condition.items() <= run.condition.items()), None
                    ),
                )
                for run in own
                if isinstance(run, Run)
            ]
        outcomes[name], ran[name] = found, Ran(paired, part.runner, design.methods)
    audit = {
        "source": "recorded",
        "sampling_rate": rate,
        "channels": dataset["channel"].values.tolist(),
        "subjects": subjects_of(dataset),
        "movements": list(dict.fromkeys(dataset["movement"].values.tolist())),
        "findings": [],
    }
    parameters = {
        "seed": 0,
        "deadline_ms": 300,
        "dataset": study.dataset.model_dump(exclude_none=True),
        "filters": {name: chain.model_dump(exclude_none=True) for name, chain in chains.items()},
        "recipes": recipes,
        "protocols": {"main": params.protocols["main"].model_dump(exclude_defaults=True)},
        "experiments": {name: getattr(params.experiments, name).model_dump() for name in outcomes},
    }
    said = dict.fromkeys(outcomes, ())
    publisher = Publisher("lab", audit, outcomes, parameters["experiments"], said, {}, 300)
    tables = [name for name in tables_of(outcomes) if _can_build(publisher, name)]
    runs = {name: [r for r in own if isinstance(r, Run)] for name, own in outcomes.items()}
    omissions = [each for name in outcomes for each in publisher.omissions(name)]
    return Material(audit, parameters, runs, tables, omissions=omissions), ran


def _can_build(publisher, name):
    try:
        publisher.build(name)
    except UnsupportedError:
        return False
    return True
