"""Copy the committed results into the README and the page of benchmarks: `python docs/figures.py`.

A table stands between the comments `<!-- figures: NAME -->` and `<!-- end -->`, where NAME is a
function of this file. A test fails if the pages are behind the results.
"""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
PAGES = (ROOT / "README.md", ROOT / "docs/benchmarks.md")
MARKED = re.compile(r"(<!-- figures: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
PEER = "libemg_chosen"
SITTING = {
    "sapsanis_trial": "sapsanis",
    "sapsanis_250ms": "sapsanis",
    "lower_limb": "lower_limb",
    "biopatrec": "biopatrec",
    "myo": "myo",
    "myo_new_user": "myo",
}
WORN = (
    "ciil_shift",
    "kanoga_days",
    "kanoga_users",
    "ciil_minimal",
    "ninapro_db1",
    "biopatrec_pauses",
)
ADAPTATIONS = ("none", "unlabelled", "retrained", "labelled")
IN_USE = ("daily", "biopatrec_pauses", "hugadb")
CONTINUOUS = ("knee_angle", "grip_force", "glove")

Row = list[str]


def _tidy(table: str, datasets: Iterable[str]) -> pd.DataFrame:
    return pd.concat(pd.read_csv(ROOT / f"results/{name}/tables/{table}.csv") for name in datasets)


def _panel(dataset: str, table: str, caption: str) -> list[Row]:
    """The header and the rows of the first panel whose caption begins so."""
    text = (ROOT / f"results/{dataset}/tables/{table}.md").read_text("utf-8")
    section = text.split(f"\n## {caption}")[1].split("\n## ")[0]
    header, _, *rows = (line for line in section.splitlines() if line.startswith("| "))
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in (header, *rows)]


def _joined(datasets: Iterable[str], table: str, caption: str) -> pd.DataFrame:
    panels = (_panel(dataset, table, caption) for dataset in datasets)
    return pd.concat(pd.DataFrame(rows, columns=header) for header, *rows in panels).fillna("")


def _markdown(header: Iterable[str], rows: Iterable[Iterable[str]], names: int) -> str:
    header = list(header)
    rule = ["---"] * names + ["--:"] * (len(header) - names)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def _shown(frame: pd.DataFrame, names: int) -> str:
    return _markdown(frame.columns, frame.to_numpy().tolist(), names)


def _means(table: str, datasets: Iterable[str], score: str, *keys: str) -> pd.Series:
    return _tidy(table, datasets).groupby(["protocol", "recipe", *keys])[score].mean()


def _verdicts(dataset: str, table: str, protocol: str, rival: str) -> list[str]:
    rows = _panel(dataset, table, f"Paired tests on {protocol}\n")
    return [
        row[2] for row in rows[1:] if row[0].startswith("recommended") and rival in (row[1], "")
    ]


def headline() -> str:
    sitting = _means("peer", set(SITTING.values()), "accuracy")
    worn = _means("wear", WORN, "balanced_accuracy", "adaptation")
    use = _tidy("use", IN_USE).groupby(["protocol", "recipe"]).mean(numeric_only=True)
    r2 = _means("regression", CONTINUOUS, "r2")

    def against_peer(task: str, protocol: str, means: pd.Series, ours: str, digits: int) -> Row:
        is_regression = protocol in CONTINUOUS
        dataset, table = (protocol, "regression") if is_regression else (SITTING[protocol], "peer")
        verdict = _verdicts(dataset, table, protocol, PEER)[0]
        mark = {"better": "", "worse": " (significantly behind)"}.get(verdict, " †")
        figures = (f"{means[protocol, recipe]:.{digits}f}" for recipe in (ours, PEER))
        return [task, "R²" if is_regression else "Accuracy, %", next(figures) + mark, *figures]

    def calibrated(task: str, protocol: str) -> Row:
        ours, plain = ("recommended", "labelled"), ("hudgins_lda", "retrained")
        figures = (f"{worn[protocol, *each]:.1f}" for each in (ours, plain))
        return [task, "Balanced accuracy, %", *figures]

    others = _joined(IN_USE, "use", "Mean over the subjects that")
    others = others[others["Recipe"] == "guarded"].set_index("Protocol")

    def guarded(task: str, protocol: str, score: str, unit: str) -> Row:
        own = (use.loc[protocol, recipe] for recipe in ("guarded", "hudgins_lda"))
        figures = (f"{each[score]:.1f} ({each['kept']:.1f})" for each in own)
        heading = "Moving (%)" if score == "moving" else "False commands a minute"
        apart = float(others.loc[protocol, heading])
        ours = f"{next(figures)}; {apart:.1f} on new subjects ‡"
        return [task, f"{unit} (meant movement kept, %)", ours, *figures]

    sittings = {
        "One sitting: 6 grasps": "sapsanis_250ms",
        "One sitting: 9 leg classes": "biopatrec",
        "One sitting: 7 gestures": "myo",
    }
    targets = {
        "Regression: knee angle": "knee_angle",
        "Regression: grip force": "grip_force",
        "Regression: 22 glove sensors": "glove",
    }
    rows = [
        *(against_peer(task, name, sitting, "recommended", 1) for task, name in sittings.items()),
        calibrated("Worn again: armband turned, calibrated", "shift"),
        calibrated("Worn again: 29 later days, calibrated", "days"),
        guarded(
            "In use: everyday activity", "daily_life", "false_per_minute", "False commands a minute"
        ),
        guarded("In use: untrained movements", "untrained", "moving", "Taken for a command, %"),
        *(
            against_peer(task, name, r2, "recommended_regression", 2)
            for task, name in targets.items()
        ),
    ]
    return _markdown(["Task", "Measure", "myobench", "LibEMG's methods"], rows, 2)


def leaderboard() -> str:
    peer, rows = _means("peer", set(SITTING.values()), "accuracy"), []
    for protocol, dataset in SITTING.items():
        panel = _panel(dataset, "leaderboard", "")
        own = {row[1]: row[2:4] for row in panel if row[0] == protocol}
        rivals = peer[protocol].drop("recommended")
        verdicts = _verdicts(dataset, "peer", protocol, "")
        rows.append(
            [
                f"`{protocol}`",
                own["thesis_scaled"][0],
                own["hudgins_lda"][0],
                "**{}** ({})".format(*own["recommended"]),
                f"{rivals[PEER]:.2f} ({verdicts[0]})",
                f"{rivals.max():.2f} ({verdicts[-1]})",
            ]
        )
    recipes = ["`thesis_scaled`", "`hudgins_lda`", "`recommended` (95 % interval)"]
    return _markdown(["Protocol", *recipes, "LibEMG, chosen", "LibEMG, best"], rows, 1)


def wear() -> str:
    tidy, rows = _tidy("wear", WORN), []
    tidy = tidy[tidy["recipe"] != "thesis_scaled"]
    for (protocol, recipe), own in tidy.groupby(["protocol", "recipe"], sort=False):
        means = own.groupby("adaptation")["balanced_accuracy"].mean()
        figures = (f"{means[each]:.2f}" if each in means else "" for each in ADAPTATIONS)
        rows.append([f"`{protocol}`", f"`{recipe}`", str(own["subject"].nunique()), *figures])
    return _markdown(["Protocol", "Recipe", "Subjects", *(f"`{a}`" for a in ADAPTATIONS)], rows, 2)


def harm() -> str:
    return _shown(
        _joined(WORN[:3], "wear", "Single sessions").query("Recipe != 'thesis_scaled'"), 3
    )


def faults() -> str:
    tidy = _tidy("faults", ["kanoga_days"])
    grid = tidy.pivot_table("balanced_accuracy", "fault", "adaptation", sort=False)
    rows = ([f"`{fault}`", *(f"{mean:.2f}" for mean in row)] for fault, row in grid.iterrows())
    return _markdown(["Simulated fault", *(f"`{each}`" for each in grid)], rows, 1)


def use() -> str:
    return _shown(_joined(IN_USE, "use", "Mean over subjects"), 3)


def use_by_other_subjects() -> str:
    return _shown(_joined(IN_USE, "use", "Mean over the subjects that"), 3)


def regression() -> str:
    tidy, rows = _tidy("regression", CONTINUOUS), []
    for protocol, own in tidy.groupby("protocol", sort=False):
        for name, part in (("All", own), ("Not developed on", own[own["subjects"] == "other"])):
            means = part.groupby("recipe")["r2"].mean()
            apart = "" if name == "All" else ", without the development subjects"
            verdict = _verdicts(str(protocol), "regression", f"{protocol}{apart}", PEER)
            rows.append(
                [
                    f"`{protocol}`",
                    f"{name} ({part['subject'].nunique()})",
                    f"{means['hudgins_linear']:.3f}",
                    f"**{means['recommended_regression']:.3f}**",
                    f"{means[PEER]:.3f} ({verdict[0]})",
                ]
            )
    recipes = ["`hudgins_linear`", "`recommended_regression`", "LibEMG, chosen"]
    return _markdown(["Protocol", "Subjects", *recipes], rows, 2)


def validation() -> str:
    header, *rows = _panel("sapsanis", "validation", "")
    return _markdown(header, rows[:-1], 1)


TABLES = {
    each.__name__: each
    for each in (
        headline,
        leaderboard,
        wear,
        harm,
        faults,
        use,
        use_by_other_subjects,
        regression,
        validation,
    )
}


def renewed(page: Path) -> str:
    """The page's text with today's figures."""

    def table(marked: re.Match[str]) -> str:
        return f"{marked[1]}\n{TABLES[marked[2]]()}\n{marked[3]}"

    return MARKED.sub(table, page.read_text("utf-8"))


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(renewed(each), "utf-8")
