"""Every exportable recipe on real test windows, and on emulated chips. Needs the ARM toolchain."""

import subprocess

import numpy as np
import pytest
from export.trained import counts, model_of, svm, train

from benchmarks.firmware.builds import F103, F405, DoesNotFitError, run_emulated, run_on_host
from benchmarks.firmware.cases import (
    OTHER_CASES,
    RECIPES,
    SUBJECTS,
    decisions_of,
    make_case,
    python_decisions,
)

pytestmark = pytest.mark.extra


@pytest.fixture
def real(shared, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    study = tmp_path_factory.getbasetemp() / "real"

    def case(dataset, recipe, subject=None):
        return make_case(dataset, subject or SUBJECTS[dataset][0], recipe, study)

    return case


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("dataset", SUBJECTS)
def test_c_agrees_with_python_on_real_test_windows(dataset, recipe, real, tmp_path):
    case = real(dataset, recipe)
    agrees = case.agrees(run_on_host(case.model, case.captures, tmp_path))
    assert agrees[case.tested].mean() >= 0.999 and case.tested.sum() > 300


@pytest.mark.parametrize(("dataset", "subject", "recipe"), OTHER_CASES)
def test_sensors_and_regressors_agree_on_real_test_windows(
    dataset, subject, recipe, real, tmp_path
):
    case = real(dataset, recipe, subject)
    agrees = case.agrees(run_on_host(case.model, case.captures, tmp_path))
    assert agrees[case.tested].mean() >= 0.999 and case.tested.sum() > 100


def test_the_recommended_regressor_takes_under_256_kb_of_flash(real, tmp_path):
    case = real("grip_force", "recommended_regression", "v2")
    run = run_emulated(case.model, [case.captures[0][:1000]], tmp_path, F405)
    np.testing.assert_allclose(run.records["values"], case.values[: len(run.records)], atol=1)
    assert run.flash < 256 << 10


@pytest.mark.parametrize("kernel", ["linear", "poly", "rbf", "sigmoid"])
def test_the_four_channel_thesis_model_fits_and_keeps_up_on_its_chip(kernel, tmp_path):
    model = train("thesis_scaled", classifier=svm(kernel))
    run = run_emulated(model, [counts()], tmp_path, F103)
    np.testing.assert_array_equal(decisions_of(run.records), python_decisions(model, [counts()]))
    assert run.flash < F103.flash and run.ram < F103.ram
    assert 0 < run.stepping[1:].max() < 1e6 * F103.megahertz * model.step / model.signal.rate


@pytest.mark.parametrize(
    ("recipe", "chip"),
    [("thesis", F103), ("martinez", F103), ("quinayas", F103), ("guarded", F405)],
)
def test_an_emulated_chip_agrees_on_real_windows(recipe, chip, real, tmp_path):
    case = real("lower_limb", recipe)
    assert case.agrees(run_emulated(case.model, case.captures, tmp_path, chip).records).all()


def test_a_model_too_large_for_the_chip_does_not_link(tmp_path):
    with pytest.raises(DoesNotFitError, match="FLASH"):
        run_emulated(model_of("recommended"), [counts()], tmp_path, F103)


def test_the_timer_counts_the_instructions_that_a_trace_shows(tmp_path):
    model = model_of("thesis").model_copy(update={"window": 10})
    run = run_emulated(model, [counts("LP")[:10]], tmp_path, F103)
    words = f"qemu-system-arm -machine {F103.machine} -kernel harness.elf -display none -nodefaults"
    words += " -semihosting -icount shift=0 -singlestep -d exec,nochain -D /dev/stdout"
    with subprocess.Popen(words.split(), cwd=tmp_path, stdout=subprocess.PIPE, text=True) as qemu:
        traced, inside = 0, False
        for line in qemu.stdout:
            inside = line.endswith(" myobench_push\n") or (inside and not line.endswith(" main\n"))
            traced += inside
    assert run.stepping.sum() == pytest.approx(traced, rel=0.01)
