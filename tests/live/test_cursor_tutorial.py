"""The commands and the program of docs/cursor-tutorial.md, run as they are printed."""

import re
import shlex
import socket
import subprocess
import sys

from live.devices import line_with, started
from studies import ROOT, myobench

PAGE = (ROOT / "docs/cursor-tutorial.md").read_text(encoding="utf-8")
# To save time.
SHORTER = {"inspect": "--seconds 1", "record": "--hold 0.8 --pause 0.1", "predict": "--seconds 8"}


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def test_from_a_board_to_a_moving_cursor(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    *commands, sending = "".join(blocks("sh")).replace("12346", port).splitlines()
    folder = tmp_path
    for program, verb, *words in map(shlex.split, commands):
        if program == "cd":
            folder /= verb
        elif verb == "live":
            with started(verb, *words, cwd=folder) as process:
                line_with(process, "http://127.0.0.1:")
        else:
            myobench(folder, verb, *words, *SHORTER.get(verb, "").split())

    (folder / "cursor.py").write_text(blocks("python")[0].replace("12346", port))
    run = [sys.executable, "cursor.py"]
    with subprocess.Popen(run, cwd=folder, stdout=subprocess.PIPE, text=True) as cursor:
        try:
            assert cursor.stdout.read(1)  # it listens
            myobench(folder, *shlex.split(sending)[1:], *SHORTER["predict"].split())
        finally:
            cursor.kill()
        places = [
            tuple(map(int, each)) for each in re.findall(r"(\d+);(\d+)H", cursor.stdout.read())
        ]
    # The wearer rests, goes down, rests, and goes left.
    assert set(places[:30]) == {(12, 40)} and places[-1][0] > 16 and places[-1][1] < 30
