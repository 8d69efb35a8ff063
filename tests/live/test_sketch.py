"""The manual's Arduino sketch, compiled for this computer with a stand-in for the board."""

import shutil
import subprocess

import numpy as np
import pytest
from studies import ROOT

from myobench.readers.frames import decode_frames

BOARD = """
#include <cstdint>
#include <cstdio>
enum { A0, A1, A2, A3 };
uint32_t now = 4294000000;  // micros() wraps around within the run
int reads;
uint32_t micros() { return now; }
int analogRead(int) { return reads++ % 1024; }
struct {
  void begin(unsigned long) {}
  void write(const uint8_t *bytes, size_t count) { fwrite(bytes, 1, count, stdout); }
} Serial;
#include "emg_frames.ino"
int main() { setup(); for (int us = 0; us < 2000000; us += 8, now += 8) loop(); }
"""


def test_the_sketch_sends_the_thesiss_frames_at_1000_hz(tmp_path):
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")
    (tmp_path / "board.cpp").write_text(BOARD)
    folder = ROOT / "docs/examples/emg_frames"
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{folder}"]
    subprocess.run(["g++", *flags, "board.cpp", "-o", "board"], cwd=tmp_path, check=True)
    frames = decode_frames(subprocess.check_output(tmp_path / "board"), hex_text=False)
    np.testing.assert_array_equal(frames.values, 4 * (np.arange(8000) % 1024).reshape(2000, 4))
