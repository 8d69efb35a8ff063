import sys

import pytest
from live import devices


@pytest.fixture
def command(capsys):
    """Runs `myobench` in this process; gives its status, output and error output."""
    from myobench.cli import main

    def run(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    """The file of a model of left, rest and right, in that order."""
    path = tmp_path_factory.mktemp("model") / "model.json"
    devices.model_of().save(path)
    assert devices.model_of().movements == devices.MOVEMENTS
    return path


@pytest.fixture
def board():
    if sys.platform == "win32":
        pytest.skip("needs a pseudo-terminal")
    board = devices.Board()
    yield board
    board.unplug()


@pytest.fixture
def listener():
    listener = devices.Listener()
    with listener.socket:
        yield listener


@pytest.fixture
def pylsl():
    """The library, which tests/conftest.py keeps on 127.0.0.1."""
    from myobench.errors import MyobenchError
    from myobench.live.libraries import load_pylsl

    try:
        return load_pylsl()
    except MyobenchError as error:
        pytest.skip(str(error))


@pytest.fixture
def capture(tmp_path):
    """A file of left, rest and right."""
    path = tmp_path / "capture.csv"
    path.write_bytes(devices.lines(devices.held(*devices.MOVEMENTS, seconds=0.5, seed=99)))
    return path
