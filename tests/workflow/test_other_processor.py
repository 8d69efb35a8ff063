"""The same bytes without NumPy's newer vector instructions, and with other BLAS kernels."""

import platform

import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__
from studies import myobench, published, simulated, write_params

pytestmark = pytest.mark.workflow


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the kernels named are those of x86")
def test_the_tables_do_not_depend_on_the_processor(tmp_path):
    dataset = simulated(
        ["classifiers", "leaderboard"], seconds=1.5, windows={"lengths": [60], "step": 60}
    )
    older = {"NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__), "OPENBLAS_CORETYPE": "Nehalem"}
    results = []
    for name, environment in (("here", {}), ("older", older)):
        folder = write_params(tmp_path / name, {"datasets": {"demo": dataset}})
        myobench(folder, "run", "demo", **environment)
        results.append(published(folder))
    assert results[0] == results[1] and "results/demo/tables/classifiers.csv" in results[0]
