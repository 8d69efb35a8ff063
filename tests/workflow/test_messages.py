"""What a run says when data are missing or something is wrong, and what its jobs are given."""

import pytest
from studies import captured, myobench, simulated, tool, write_captures, write_params

from myobench.study.versioning import add_versioning

pytestmark = pytest.mark.workflow

NO_MIRROR = {"MYOBENCH_MIRROR": "", "MYOBENCH_OFFLINE": "1"}


def test_a_set_that_cannot_be_had_is_left_out_by_default_and_an_error_by_name(tmp_path):
    public = {"public": "sapsanis", "rate": 500, "experiments": []}
    write_params(tmp_path, {"datasets": {"simulated": simulated(), "sapsanis": public}})
    add_versioning(tmp_path)
    committed = tmp_path / "results/sapsanis/metrics.json"
    committed.parent.mkdir(parents=True)
    committed.write_text('{"source": "recorded"}')

    said = myobench(tmp_path, "run", **NO_MIRROR).stdout
    assert (tmp_path / "results/simulated/metrics.json").is_file()
    assert said.index("sapsanis is left out") < said.index(" jobs")
    assert "sapsanis is left out" in said.splitlines()[-1]
    assert "MYOBENCH_MIRROR" in said.splitlines()[-1]
    assert "Select jobs" not in said and "100% |" in said
    unknown = myobench(tmp_path, "run", "simulatd", check=False, **NO_MIRROR).stdout
    assert "simulatd is no target" in unknown and "Traceback" not in unknown

    for command in (["myobench", "run", "sapsanis"], ["dvc", "repro", "results@sapsanis"]):
        done = tool(tmp_path, *command, check=False, **NO_MIRROR)
        assert done.returncode != 0
        assert "sapsanis cannot be run" in done.stdout and "Traceback" not in done.stdout
    assert committed.read_text() == '{"source": "recorded"}'


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"datasets": {"sim": simulated(windws={})}}, "Did you mean 'windows'?"),
        (
            {"datasets": {"full": simulated()}},
            "datasets.full: a step of the workflow has this name",
        ),
    ],
)
def test_bad_parameters_give_a_message_and_no_traceback(tmp_path, params, message):
    done = myobench(write_params(tmp_path, params), "run", check=False)
    assert done.returncode == 1 and "Traceback" not in done.stdout
    assert message in done.stdout.splitlines()[-1]


def test_a_failed_job_has_the_last_word(tmp_path):
    write_captures(write_params(tmp_path, {"datasets": {"lab": captured("lab")}}) / "lab")
    (tmp_path / "lab/bob/open_3.csv").write_text("")
    done = myobench(tmp_path, "run", "lab", check=False)
    assert done.returncode == 1
    assert "Traceback" not in done.stdout and "CalledProcessError" not in done.stdout
    last = done.stdout.rpartition("\n\n")[2]
    assert last.startswith("ERROR [lab audit]") and "open_3.csv" in last
    assert "logs/lab/audit.log" in last


PLUGIN = """
from pathlib import Path
from sklearn.dummy import DummyClassifier
from threadpoolctl import threadpool_info

class Spy(DummyClassifier):
    def fit(self, X, y):
        Path("threads.txt").write_text(str({pool["num_threads"] for pool in threadpool_info()}))
        return super().fit(X, y)
"""


def test_jobs_get_one_thread_and_own_code_is_watched(tmp_path):
    params = {
        "datasets": {"sim": simulated(["classifiers"])},
        "experiments": {"classifiers": {"classifiers": {"spy": "spying:Spy"}}},
    }
    add_versioning(write_params(tmp_path, params))
    (tmp_path / "spying.py").write_text(PLUGIN)
    myobench(tmp_path, "run", "-j8", "sim", OMP_NUM_THREADS="8", OPENBLAS_NUM_THREADS="8")
    assert (tmp_path / "threads.txt").read_text() == "{1}"
    assert "deps: [spying.py]" in (tmp_path / "dvc.yaml").read_text()

    (tmp_path / "spying.py").write_text(PLUGIN + "EDITED = True\n")
    said = myobench(tmp_path, "run", "--dry-run", "sim").stdout
    assert "sim: classifiers" in said and "sim: windows and features" not in said
