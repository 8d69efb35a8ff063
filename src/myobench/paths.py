"""Where a study keeps its files, relative to its folder."""

from pathlib import Path

PARAMS = Path("params.yaml")
RAW = Path("data/raw")
INTERIM = Path("data/interim")
RESULTS = Path("results")
PLAN = INTERIM / "plan.json"
DIGESTS = INTERIM / "digests.json"
# A tier is a target's share of the experiments. These have a target and a DVC stage of their own.
SEPARATE_TIERS = ("wear", "use", "regression")
# By tier: what ends the names of its results.
TIERS = {"default": ""} | {tier: f"_{tier}" for tier in ("full", *SEPARATE_TIERS)}


def result_file(dataset: str, kind: str, tier: str) -> Path:
    """`kind` is `metrics` or `provenance`."""
    return RESULTS / dataset / f"{kind}{TIERS[tier]}.json"


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside an installed package, or else the checkout."""
    package = Path(__file__).resolve().parent
    bundled = package / "bundled"
    return bundled if bundled.is_dir() else package.parents[1]
