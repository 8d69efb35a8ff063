"""The targets of the project's own params.yaml, which are too long to run in a test."""

import re
import shutil

import pytest
from studies import ROOT, myobench

from myobench.datasets.public import PUBLIC_SETS
from myobench.parameters.loading import load_params
from myobench.paths import TIERS

pytestmark = pytest.mark.workflow


def test_every_target_plans_the_figures_of_all_its_data_sets(tmp_path):
    # A dry run opens no archive, so empty ones keep the public sets from being left out.
    mirror = tmp_path / "mirror"
    mirror.mkdir()
    for public in PUBLIC_SETS.values():
        (mirror / public.copy_name).touch()
    shutil.copy(ROOT / "params.yaml", tmp_path)
    datasets = load_params(tmp_path / "params.yaml").datasets.values()

    targets = ["all" if tier == "default" else tier for tier in TIERS]
    said = myobench(
        tmp_path, "run", "--dry-run", *targets, MYOBENCH_MIRROR=str(mirror), MYOBENCH_OFFLINE="1"
    ).stdout

    jobs = dict(re.findall(r"^(\w+) +(\d+)$", said, re.MULTILINE))
    for tier in TIERS:
        rule = "figures" if tier == "default" else f"{tier}_figures"
        assert int(jobs[rule]) == sum(tier in dataset.tiers for dataset in datasets), tier
