"""The figures of docs/firmware.md, as CSV. Run `python -m benchmarks.firmware TABLE`."""

import argparse
import csv
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.firmware.builds import F103, F405, DoesNotFitError, run_emulated, run_on_host
from benchmarks.firmware.cases import (
    OTHER_CASES,
    RECIPES,
    SUBJECTS,
    agreeing,
    make_case,
    python_decisions,
    python_values,
)

Row = dict[str, object]
Recipes = list[str] | None  # None means all

LEG, GRASPS, ANKLE = ("lower_limb", "1N"), ("sapsanis", "female_1"), ("biopatrec", "1")
THESIS_SHAPE = ("simulated", "sim1")
# The subject, the recipe, its choices, the chip, and whether all is in single precision.
EMULATED = [
    (THESIS_SHAPE, "thesis", {"centred": True}, F103, False),
    (THESIS_SHAPE, "thesis_scaled_rbf", {"centred": True}, F103, False),
    *((LEG, recipe, {}, F103, False) for recipe in ("thesis", "thesis_scaled")),
    *((LEG, f"thesis_scaled_{kernel}", {}, F103, False) for kernel in ("poly", "rbf", "sigmoid")),
    *((LEG, recipe, {}, F103, False) for recipe in ("hudgins_lda", "martinez", "quinayas")),
    (GRASPS, "quinayas", {}, F103, False),
    (GRASPS, "quinayas", {"centred": True}, F103, True),
    (GRASPS, "quinayas_centroid", {}, F103, True),
    (GRASPS, "hudgins_lda", {}, F103, True),
    (GRASPS, "recommended_small", {}, F103, False),
    (LEG, "recommended_small", {}, F103, False),
    (LEG, "recommended", {}, F103, False),
    (LEG, "recommended", {}, F405, False),
    (("myo", "Female0"), "recommended", {}, F405, False),
    (("myo", "Female0"), "guarded", {}, F405, False),
    (ANKLE, "recommended", {}, F405, False),
    (ANKLE, "guarded", {}, F405, False),
    (ANKLE, "recommended", {}, F405, True),
    *((case[:2], case[2], {}, F405, False) for case in OTHER_CASES),
]
EMULATED_DECISIONS = 240


def agreement(folder: Path, recipes: Recipes) -> Iterator[Row]:
    """Held-out windows on which C under the sanitizers decides otherwise than Python."""
    usual = [(d, s, recipe) for d, own in SUBJECTS.items() for s in own for recipe in RECIPES]
    for dataset, subject, recipe in (*usual, *OTHER_CASES):
        if recipes and recipe not in recipes:
            continue
        case = make_case(dataset, subject, recipe)
        row: Row = {"dataset": dataset, "subject": subject, "recipe": recipe}
        row["windows"] = case.tested.sum()
        for key, single in (("differ", False), ("differ_in_single", True)):
            records = run_on_host(case.model, case.captures, folder, single)
            row[key] = np.sum(~case.agrees(records) & case.tested)
        yield row


def emulated(folder: Path, recipes: Recipes) -> Iterator[Row]:
    """The score is the same C's on this computer; QEMU runs the starts of some captures."""
    for (dataset, subject), recipe, choices, chip, single in EMULATED:
        if recipes and recipe not in recipes:
            continue
        case = make_case(dataset, subject, recipe, **choices)
        model, score = (
            case.model,
            case.score(run_on_host(case.model, case.captures, folder, single)),
        )
        row: Row = {
            "dataset": dataset,
            "recipe": recipe,
            "centred": bool(choices),
            "chip": chip.name,
            "single": single,
            "accuracy": "" if model.targets else f"{score:.1f}",
            "r2": f"{score:.3f}" if model.targets else "",
        }
        some = case.captures[:: -(-len(case.captures) // 12)]
        frames = model.window + model.step * (EMULATED_DECISIONS // len(some) - 1)
        captures = [capture[:frames] for capture in some]
        try:
            run = run_emulated(model, captures, folder, chip, single)
        except DoesNotFitError:
            yield row
            continue
        made = python_decisions(model, captures), python_values(model, captures)
        same = agreeing(model, run.records, *made)
        per_step = run.stepping[run.records["end"] > model.window].mean()
        per_second = per_step * model.signal.rate / model.step
        yield row | {
            "emulated_agree": f"{same.sum()}/{len(same)}",
            "flash_bytes": run.flash,
            "ram_bytes": run.ram,
            "instructions_per_step": round(per_step),
            "most_in_deciding_call": round(run.deciding.max()),
            "percent_of_clock": f"{100 * per_second / (1e6 * chip.megahertz):.0f}",
        }


def main() -> None:
    tables = {table.__name__: table for table in (agreement, emulated)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--recipe", action="append", help="only the rows of this recipe")
    arguments, writer = parser.parse_args(), None
    with tempfile.TemporaryDirectory() as folder:
        for row in tables[arguments.table](Path(folder), arguments.recipe):
            if writer is None:
                writer = csv.DictWriter(sys.stdout, row, "does not fit", lineterminator="\n")
                writer.writeheader()
            writer.writerow(row)
            sys.stdout.flush()


if __name__ == "__main__":
    main()
