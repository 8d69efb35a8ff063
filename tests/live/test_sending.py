import csv
import io
import json
import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from live.devices import MOVEMENTS, PATIENCE_S, held, lines, regressor, started

from myobench.live.decision_stream import Decision
from myobench.live.sending import STALL_S, Messages, Sender
from myobench.readers.frames import encode_frames
from myobench.saved.model_file import load_model

LEFT, REST = "0\n", "1\n"


def rows_of(output):
    return list(csv.DictReader(io.StringIO(output)))


def test_udp_gets_each_index_and_then_rest(command, model, capture, listener):
    rows = rows_of(command("predict", model, capture, "--send", listener.address)[1])
    indexes = [f"{MOVEMENTS.index(row['movement'])}\n" for row in rows]
    assert listener.waiting() == [*indexes, REST] and indexes[-1] == "2\n"


def test_speed_is_sent_if_it_is_shown(command, model, capture, listener):
    flags = ("--send", listener.address, "--show", "confidence,speed", "--rest", "left")
    rows = rows_of(command("predict", model, capture, *flags)[1])
    assert list(rows[0]) == ["time", "movement", "confidence", "speed"]
    sent = [f"{MOVEMENTS.index(row['movement'])} {row['speed']}\n" for row in rows]
    assert listener.waiting() == [*sent, "0 0.0\n"]


def test_continuous_targets_are_sent_as_a_list_and_a_time(command, capture, listener, tmp_path):
    regressor().save(model := tmp_path / "model.json")
    values = np.loadtxt(capture, delimiter=",")
    values[1400, 0] = np.nan
    capture.write_bytes(lines(values))
    rows = rows_of(
        command("predict", model, capture, "--send", listener.address, "--rest", "0,9")[1]
    )
    lists, times = zip(*(message.rsplit(" ", 1) for message in listener.waiting()), strict=True)
    printed = [[float(row[name]) for name in regressor().targets] for row in rows[:-2]]
    assert list(map(json.loads, lists)) == [*printed, *[[0, 9]] * 3]  # two windows lack a sample
    assert float(times[-1]) == pytest.approx(time.time(), abs=PATIENCE_S)
    assert list(rows[-1].values()) == ["1.5", "", ""]


def test_rest_follows_a_stall_and_an_unplugged_cable(model, board, listener):
    assert STALL_S < 0.25
    board.stream(encode_frames, held("left", seconds=2)[500:], 1000)
    with started("predict", model, board.port, "--send", listener.address) as process:
        listener.until(LEFT)
        board.stall()
        listener.until(REST)
        listener.until(REST)  # it is repeated, in case one is lost
        board.stream(encode_frames, held("left", seconds=2)[500:], 1000)
        listener.until(LEFT)
        board.unplug()
        assert process.wait(PATIENCE_S) == 1 and "unplugged" in process.stderr.read()
    assert listener.waiting()[-1] == REST


def test_samples_that_trickle_in_without_a_decision_are_a_stall_too(model):
    sent = []
    with Sender(sent.append, Messages(load_model(model)), 0.05).guarding() as sender:
        sender.send([Decision(250, 0.25, "left", 0)])
        deadline = time.monotonic() + PATIENCE_S
        while len(sent) < 2 and time.monotonic() < deadline:
            sender.keep_alive()
            time.sleep(0.01)
        assert [message.text for message in sent[:2]] == [LEFT, REST]


@pytest.mark.parametrize(("verb", "stop"), [("predict", "SIGTERM"), ("live", "SIGINT")])
def test_rest_is_the_last_message_when_the_command_is_ended(verb, stop, model, board, listener):
    board.stream(encode_frames, held("left", seconds=2)[500:], 1000)
    with started(verb, model, board.port, "--send", listener.address) as process:
        listener.until(LEFT)
        process.send_signal(number := getattr(signal, stop))
        assert process.wait(PATIENCE_S) == 128 + number
        assert "Traceback" not in process.stderr.read()
    assert listener.waiting()[-1] == REST


def test_a_serial_port_gets_the_same_lines(command, model, capture, board, listener):
    command("predict", model, capture, "--send", listener.address)
    assert command("predict", model, capture, "--send", board.port, "--send-baud", 57600)[0] == 0
    time.sleep(0.1)
    assert os.read(board.end, 4096).decode() == "".join(listener.waiting())


def test_the_board_that_is_read_can_also_be_sent_to(command, model, board):
    board.stream(lines, held("left", seconds=2)[500:], 1000)
    assert command("predict", model, board.port, "--send", board.port, "--seconds", 0.5)[0] == 0
    time.sleep(0.1)
    received = os.read(board.end, 4096).decode()
    assert LEFT in received and received.endswith(REST)


def test_lsl_gets_the_decisions_and_then_rest(pylsl, command, model, tmp_path):
    (tmp_path / "left.csv").write_bytes(lines(held("left", seconds=4)))
    received = []

    def listen():
        inlet = pylsl.StreamInlet(
            pylsl.resolve_byprop("name", "hand", timeout=30)[0], recover=False
        )
        received.append(inlet.info(30).get_channel_labels())
        while sample := inlet.pull_sample(30)[0]:
            received.append(sample)
            if sample[0] == 1:
                return

    listening = threading.Thread(target=listen)
    listening.start()
    command(
        "predict", model, f"replay:{tmp_path}/left.csv", "--send", "lsl:hand", "--show", "speed"
    )
    listening.join()
    assert received[0] == ["movement", "speed"] and received[1][0] == 0 and received[-1] == [1, 0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--send", "udp://127.0.0.1"], "lacks a host or a port"),
        (["--send", "udp://127.0.0.1:99999"], "udp://127.0.0.1:12346"),
        (["--send", "decisions.csv"], "there is no serial port"),
        (["--send", "decisions.csv", "--rest", "rset"], "Did you mean 'rest'"),
        (["--rest", "rest"], "Add --send"),
        (["--show", "sped"], "Did you mean 'speed'"),
    ],
)
def test_a_wrong_flag_is_refused_before_any_decision(command, model, capture, flags, message):
    status, output, errors = command("predict", model, capture, *flags)
    assert (status, output) == (1, "") and message in errors


def through_libemg(kind, count, send):
    """What LibEMG's controller reads while `send(address)` runs."""
    if not (python := os.environ.get("MYOBENCH_LIBEMG_PYTHON")):
        pytest.skip("MYOBENCH_LIBEMG_PYTHON does not name an interpreter that has LibEMG")
    script = Path(__file__).with_name("libemg_controller.py")
    with subprocess.Popen([python, script, kind, str(count)], stdout=subprocess.PIPE) as peer:
        send(f"udp://127.0.0.1:{int(peer.stdout.readline())}")
        return list(map(json.loads, peer.stdout))


@pytest.mark.extra
def test_libemgs_classifier_controller_reads_the_messages(command, model, capture):
    words = ("predict", model, capture, "--show", "speed")
    rows = rows_of(command(*words)[1])
    read = through_libemg("classifier", len(rows) + 1, lambda to: command(*words, "--send", to))
    ours = [[[MOVEMENTS.index(row["movement"])], [float(row["speed"])]] for row in rows]
    assert read == [*ours, [[1], [0]]]


@pytest.mark.extra
def test_libemgs_regressor_controller_reads_the_messages(command, capture, tmp_path):
    regressor().save(tmp_path / "model.json")
    words = ("predict", tmp_path / "model.json", capture)
    rows = rows_of(command(*words)[1])
    read = through_libemg("regressor", len(rows) + 1, lambda to: command(*words, "--send", to))
    ours = [[float(row[name]) for name in regressor().targets] for row in rows]
    assert [values for values, _ in read] == [*ours, [0, 0]]
    assert read[-1][1] == pytest.approx(time.time(), abs=PATIENCE_S)
