"""Telling which stored figures a newer version of myobench has changed.

A job deletes its old results before it runs, so they are set aside when a run starts. They stay
there until they have been compared, which may be in a later run.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from myobench.files import read_json, write_json, write_text
from myobench.paths import INTERIM, RESULTS, TIERS, result_file
from myobench.version import __version__
from myobench.workflow.metrics import flatten

SET_ASIDE = INTERIM / "_upgrade"
LISTING = Path("logs/changed_figures.txt")
ANSWER_KEYS = ("verdict", "recipe", "channels", "window_ms", "score", "interval")
MOST_SHOWN = 12


def _stored(dataset: str, tier: str) -> dict[str, Any] | None:
    """None unless the results are there, and whole."""
    with suppress(OSError, ValueError, KeyError):
        origin = read_json(result_file(dataset, "provenance", tier))
        figures: dict[str, Any] = {}
        if tier == "default" and (file := RESULTS / dataset / "answer.json").is_file():
            answer = read_json(file)
            figures = {f"answer.{key}": answer[key] for key in ANSWER_KEYS if key in answer}
        metrics = flatten(read_json(result_file(dataset, "metrics", tier)))
        figures |= {name: each for name, each in metrics.items() if isinstance(each, int | float)}
        version, data = origin["versions"]["myobench"], origin["data"]["sha256"]
        return {"version": version, "data": data, "figures": figures}
    return None


def set_aside(datasets: Iterable[str]) -> None:
    """Remember the figures that another version stored for these data sets."""
    for dataset in datasets:
        for tier in TIERS:
            if (stored := _stored(dataset, tier)) and stored["version"] != __version__:
                write_json(SET_ASIDE / f"{dataset}.{tier}.json", stored)


def changed_figures() -> list[str]:
    """Lines for the terminal, on the results that have been made again since `set_aside`."""
    changes, versions, compared = list[str](), dict[str, None](), []
    for file in sorted(SET_ASIDE.glob("*.json")):
        dataset, tier = file.stem.split(".")
        if (new := _stored(dataset, tier)) and new["version"] == __version__:
            old = read_json(file)
            cause = "" if old["data"] == new["data"] else " (the captures have changed too)"
            own = [f"{dataset}: {line}{cause}" for line in _differences(old, new)]
            changes += own
            versions |= dict.fromkeys([old["version"]] if own else [])
            compared.append(file)
    if changes:
        write_text(LISTING, "".join(f"{line}\n" for line in changes))
    for file in compared:
        file.unlink()
    if not changes:
        return []
    heading = (
        f"myobench {__version__} changed these figures, which version {' and '.join(versions)} "
        f"stored. {LISTING} lists all {len(changes)}, and docs/upgrading.md gives the reasons."
    )
    return [heading, *(f"  {line}" for line in changes[:MOST_SHOWN])]


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """A figure that only the new version gives is no change."""
    for name, before in old["figures"].items():
        after = new["figures"].get(name)
        if after != before:
            yield f"{name} was {before}, and is now {'withheld' if after is None else after}"
