"""`myobench inspect`: show what the reader sees in a capture or a live source."""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from myobench.cli import streaming
from myobench.cli.reading import read_options
from myobench.errors import MyobenchError
from myobench.live.sources import is_live
from myobench.readers.companions import bids_devices
from myobench.readers.options import ReadOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a capture, an EMG-BIDS folder, or a live source such as a serial port",
    )
    parser.add_argument("--events", type=Path, metavar="FILE", help="a table of labelled times")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--seconds",
        type=float,
        default=4.5,
        metavar="S",
        help="how long to listen to a live source",
    )
    streaming.add_source_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    options = read_options(arguments)
    if arguments.file.is_dir() and not arguments.events:
        summary = _folder(arguments.file, options)
    elif is_live(str(arguments.file)):
        summary = _live(arguments)
    else:
        summary = _file(arguments.file, options, arguments.events)
    print(json.dumps(summary, indent=2) if arguments.json else _as_text(summary))


def _live(arguments: argparse.Namespace) -> dict[str, Any]:
    warnings: list[str] = []
    with streaming.source_of(str(arguments.file), arguments, warnings.append) as source:
        from myobench.live.listening import listen

        return listen(source, arguments.seconds) | {"warnings": warnings}


def _file(
    path: Path, options: ReadOptions, events: Path | None = None, beside: Sequence[Path] = ()
) -> dict[str, Any]:
    from myobench.readers.assembly import NoRateError
    from myobench.readers.capture import read_capture

    try:
        capture = read_capture(path, options, events, beside)
        rate: float | None = capture.sampling_rate
        warnings = capture.warnings
    except NoRateError as error:
        if events:
            raise
        capture = read_capture(path, options.with_fallback(1000))  # any rate gives these samples
        unknown = f"The sampling rate is unknown. {str(error).removeprefix(f'{path}: ')}"
        rate, warnings = None, (unknown, *capture.warnings)
    return {
        "format": capture.format,
        "sampling_rate": rate,
        "channels": list(capture.channels),
        "samples": len(capture.samples),
        "units": capture.units,
        "damaged_frames": capture.damaged_frames,
        "events": dict(Counter(event.label for event in capture.events)),
        "blocks": len(capture.breaks) + 1,
        "left_out": {note.name: note.reason for note in capture.left_out},
        "other_channels": {
            each.name: {
                "kind": each.kind,
                "unit": each.unit,
                "sampling_rate": rate and each.sampling_rate,
            }
            for each in capture.others
        },
        "trials": len(capture.trials),
        "doubtful": {note.name: note.reason for note in capture.doubtful},
        "warnings": list(warnings),
    }


def _folder(folder: Path, options: ReadOptions) -> dict[str, Any]:
    """Totals over the recordings of an EMG-BIDS folder, and each of them under `recordings`."""
    from myobench.readers.bids import find_recordings

    files, faults = {}, []
    for path in find_recordings(folder):
        first_device, *beside = list(bids_devices(path).values()) or [path]
        if path != first_device:
            continue
        try:
            files[path.relative_to(folder).as_posix()] = _file(path, options, None, beside)
        except MyobenchError as error:
            faults.append(str(error))
    if faults or not files:
        raise MyobenchError(
            "\n".join(faults)
            or f"{folder} is a folder without EMG-BIDS recordings (sub-*/emg/sub-*_emg.edf). "
            "Name one capture file, or survey the folder with `myobench init --captures`."
        )
    first = next(iter(files.values()))
    warnings = [f"{name}: {text}" for name, file in files.items() for text in file["warnings"]]
    for key in ("sampling_rate", "channels", "units"):
        if any(file[key] != first[key] for file in files.values()):
            warnings.append(f"The recordings differ in {key}; the first one's is shown.")
    return first | {
        "format": "bids",
        "samples": sum(file["samples"] for file in files.values()),
        "events": dict(sum((Counter(file["events"]) for file in files.values()), Counter())),
        "warnings": warnings,
        "recordings": files,
    }


def _listed(channels: dict[str, Any], kind: str) -> str:
    """The channels of one kind, by their rate."""
    by_rate: dict[float | None, list[str]] = {}
    for name, facts in channels.items():
        if facts["kind"] == kind:
            by_rate.setdefault(facts["sampling_rate"], []).append(name)
    return "; ".join(
        ", ".join(names) + (f" at {rate:g} Hz" if rate else "") for rate, names in by_rate.items()
    )


def _as_text(summary: dict[str, Any]) -> str:
    from myobench.readers.content import KINDS, kind_of

    rate, samples = summary["sampling_rate"], summary["samples"]
    rows = [
        ("format", summary["format"]),
        ("rate", f"{rate:.10g} Hz" if rate else "unknown"),
        ("measured", f"{summary['measured_rate']} Hz" if summary.get("measured_rate") else ""),
        ("channels", f"{len(summary['channels'])}: {', '.join(summary['channels'])}"),
        ("samples", f"{samples} ({samples / rate:.6g} s)" if rate else str(samples)),
        ("units", summary["units"]),
        ("events", ", ".join(f"{label} x{count}" for label, count in summary["events"].items())),
        *(
            ("recording", f"{name}: {file['samples']} samples")
            for name, file in summary.get("recordings", {}).items()
        ),
        ("trials", summary["trials"]),
        *(
            ("signal", f"{name} is {verdict['state']}. {verdict['advice']}".strip())
            for name, verdict in summary.get("signal", {}).items()
        ),
        *(("left out", f"{name}: {why}") for name, why in summary["left_out"].items()),
        *((kind, _listed(summary["other_channels"], kind)) for kind in KINDS),
        *(("warning", text) for text in summary["warnings"] if kind_of(text) != "left_out"),
    ]
    return "\n".join(f"{key:<10}{value}" for key, value in rows if value)
