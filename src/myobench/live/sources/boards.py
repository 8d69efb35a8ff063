"""A board that BrainFlow drives, as a source."""

import time
from collections.abc import Generator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from myobench.errors import MyobenchError, suggest
from myobench.live.libraries import load_brainflow
from myobench.live.ports import WAIT_S, UnpluggedError
from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.clocks import ClockWatch
from myobench.readers.assembly import numbered

if TYPE_CHECKING:
    from myobench.saved.model import Model

POLL_S = 0.002
SENSORS = {"accel_channels": "accel", "gyro_channels": "gyro"}


class BoardSource(Source):
    """`brainflow:BOARD[,KEY=VALUE...]`, with the keys of BrainFlow's own input parameters."""

    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        brainflow = load_brainflow()
        name, *settings = self.name.removeprefix("brainflow:").split(",")
        number, parameters = _board_number(name, brainflow), _parameters(settings, brainflow)
        try:
            board = brainflow.BoardShim(number, parameters)
            # A playback board has the rows of the board that made its file.
            layout = brainflow.BoardShim.get_board_descr(board.get_board_id())
            rows = self._describe(layout)
            self.simulated = board.get_board_id() == brainflow.BoardIds.SYNTHETIC_BOARD
            board.prepare_session()
        except brainflow.BrainFlowError as error:
            raise MyobenchError(
                f"the board cannot be opened ({error}). Check that it is on, and give what it "
                "needs after its name, as in brainflow:cyton,serial_port=/dev/ttyUSB0."
            ) from None
        try:
            board.start_stream()
            while True:
                deadline = time.perf_counter() + WAIT_S
                while not board.get_board_data_count() and time.perf_counter() < deadline:
                    time.sleep(POLL_S)
                data = board.get_board_data()
                counter = data[layout["package_num_channel"]]
                yield Chunk(data[rows].T, time.perf_counter(), counter)
        except brainflow.BrainFlowError as error:
            raise UnpluggedError(f"the board stopped ({error}). Connect it again.") from None
        finally:
            with suppress(brainflow.BrainFlowError):
                board.release_session()

    def _describe(self, layout: dict[str, Any]) -> list[int]:
        # A board's inputs take any electrode, whichever kind BrainFlow lists them under.
        inputs = layout.get("emg_channels") or layout.get("eeg_channels")
        if not inputs:
            raise MyobenchError(f"the board {layout['name']} has no input for electrodes.")
        rows = dict(zip(numbered(len(inputs)), inputs, strict=True))
        for key, sensor in SENSORS.items():
            axes = zip("xyz", layout.get(key, ()), strict=False)
            rows |= {f"{sensor}_{axis}": row for axis, row in axes}
        self._choose(list(rows), range(len(inputs)))
        self.device, self.units = f"the BrainFlow board {layout['name']}", "uV"
        if self.rate is None:
            self.rate, self._rate_origin = float(layout["sampling_rate"]), "the board declares"
        self._clock = ClockWatch("its packet counter")
        return [rows[name] for name in self.channels]


def _board_number(name: str, brainflow: Any) -> int:
    boards = {each.name.lower().removesuffix("_board"): int(each) for each in brainflow.BoardIds}
    del boards["no"]
    boards["playback"] = boards["playback_file"]
    known = boards | {str(number): number for number in boards.values()}
    key = name.lower().removesuffix("_board")
    if key not in known:
        raise MyobenchError(f"BrainFlow has no board '{name}'. {suggest(name, boards)}")
    return known[key]


def _parameters(settings: list[str], brainflow: Any) -> Any:
    parameters = brainflow.BrainFlowInputParams()
    for key, _, text in (setting.partition("=") for setting in settings):
        if key not in vars(parameters):
            raise MyobenchError(f"a board has no setting '{key}'. {suggest(key, vars(parameters))}")
        value: int | str = text
        if key == "master_board":
            value = _board_number(text, brainflow)
        elif isinstance(getattr(parameters, key), int):
            if not text.isdecimal():
                raise MyobenchError(f"the setting {key} must be a whole number, not '{text}'.")
            value = int(text)
        setattr(parameters, key, value)
    return parameters
