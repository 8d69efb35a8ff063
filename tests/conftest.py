import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MYOBENCH_OFFLINE"] = "1"
# Without this file, LSL looks for streams by multicast and broadcast.
os.environ["LSLAPICFG"] = str(Path(__file__).resolve().with_name("lsl_api.cfg"))
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files that run a workflow go first, or one worker would be left with them at the end."""
    slow = {item.path for item in items if item.get_closest_marker("workflow")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, sample files and reference figures."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared, with the real recordings and reference figures, is absent")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _not_the_users_cache(tmp_path_factory):
    """Programs that a test starts inherit it."""
    os.environ["MYOBENCH_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def empty_cache(tmp_path_factory, monkeypatch):
    """A cache of this test's own, which does not exist yet."""
    folder = tmp_path_factory.mktemp("cache") / "myobench"
    monkeypatch.setenv("MYOBENCH_CACHE", str(folder))
    return folder
