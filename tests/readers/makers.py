"""Small files of each format, written from the formats' descriptions."""

import struct

import numpy as np

RANDOM = np.random.default_rng(7)
EMG = RANDOM.integers(-900, 900, (400, 2)) / 1000
SLOW = np.round(9 + np.sin(np.arange(400) / 60), 3)
ALL = np.column_stack([EMG, SLOW])
NAMES, UNITS = ["EMG TA", "EMG GM", "Force"], ["mV", "mV", "V"]


def rows(values, mark="\t", step=None):
    times = [[] if step is None else [f"{n * step:.6g}"] for n in range(len(values))]
    return [mark.join([*time, *map(str, row)]) for time, row in zip(times, values, strict=True)]


def text(path, lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def labchart_text(path, second_interval="0.001 s"):
    def block(values, interval, comment):
        body = rows(values, step=0.001)
        body[10] += f"\t#* {comment}"
        titles = "ChannelTitle=\t" + "\t".join(NAMES)
        return [f"Interval=\t{interval}", titles, "Range=\t2.000 mV\t2.000 mV\t10.000 V", *body]

    return text(
        path, block(ALL[:250], "0.001 s", "fist") + block(ALL[250:], second_interval, "open")
    )


def labchart_mat(path):
    from scipy.io import savemat

    parts = [part for c in range(3) for part in (ALL[:250, c], ALL[250:, c])]
    parts[4:] = [part[::10] for part in parts[4:]]
    ends = np.cumsum([len(part) for part in parts]).reshape(3, 2)
    content = {
        "data": np.concatenate(parts),
        "datastart": np.r_[0, ends.ravel()[:-1]].reshape(3, 2) + 1.0,
        "dataend": ends * 1.0,
        "titles": NAMES,
        "samplerate": [[1000.0] * 2, [1000.0] * 2, [100.0] * 2],
        "unittext": ["mV", "V"],
        "unittextmap": [[1, 1], [1, 1], [2, 2]],
        "tickrate": [1000.0, 1000.0],
        "com": [[-1, 1, 10, 1, 1], [-1, 2, 10, 1, 2]],
        "comtext": ["fist", "open"],
    }
    savemat(path, content, appendmat=False)
    return path


def biopac_text(path):
    header = ["trial.acq", "1 msec/sample", "3 channels"]
    header += [line for pair in zip(NAMES, UNITS, strict=True) for line in pair]
    return text(path, [*header, "CH1\tCH2\tCH3\t", "400\t400\t400\t", *rows(ALL)])


def biopac_mat(path):
    from scipy.io import savemat

    content = {"data": ALL, "isi": 1.0, "isi_units": "ms", "labels": NAMES, "units": UNITS}
    savemat(path, content, appendmat=False)
    return path


def lvm(path, second_start=5.0):
    def segment(values, start, comment):
        body = ["\t" + row for row in rows(values)]
        body[10] += f"\t{comment}"
        return [
            "\t",
            "Channels\t3\t\t\t",
            "Y_Unit_Label\t" + "\t".join(UNITS),
            "X0" + f"\t{start}" * 3,
            "Delta_X" + "\t0.001" * 3,
            "***End_of_Header***",
            "\t".join(["X_Value", *NAMES, "Comment"]),
            *body,
        ]

    top = ["LabVIEW Measurement\t", "Separator\tTab", "X_Columns\tNo", "***End_of_Header***"]
    return text(
        path, top + segment(ALL[:250], 0, "fist") + segment(ALL[250:], second_start, "open")
    )


def c3d(path):
    import ezc3d

    content = ezc3d.c3d()
    parameters = content["parameters"]
    parameters["POINT"]["RATE"]["value"], parameters["POINT"]["LABELS"]["value"] = [100], ["toe"]
    parameters["ANALOG"]["RATE"]["value"], parameters["ANALOG"]["LABELS"]["value"] = [1000], NAMES
    parameters["ANALOG"]["UNITS"]["value"] = UNITS
    content["data"]["points"], content["data"]["analogs"] = np.ones((4, 1, 40)), ALL.T[None]
    content.add_event([0, 0.01], label="fist")
    content.add_event([0, 0.26], label="open")
    content.write(str(path.with_suffix(".c3d")))
    return path.with_suffix(".c3d")


def tdms(path):
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(str(path)) as writer:
        for group, part in (("fist", ALL[:250]), ("open", ALL[250:])):
            facts = [{"wf_increment": 0.001, "unit_string": unit} for unit in UNITS]
            columns = zip(NAMES, part.T.copy(), facts, strict=True)
            writer.write_segment([ChannelObject(group, *column) for column in columns])
    return path


def wfdb(path):
    import wfdb

    where = {"write_dir": str(path.parent)}
    gains = {"fmt": ["16"] * 3, "adc_gain": [1000] * 3, "baseline": [0] * 3}
    wfdb.wrsamp(path.stem, 1000, UNITS, NAMES, ALL, **gains, **where)
    notes = {"symbol": ["+", "+"], "aux_note": ["(fist", "(open"]}
    wfdb.wrann(path.stem, "atr", np.array([10, 260]), **notes, **where)
    return path.with_suffix(".hea")


def xdf_file(path, streams, channels=()):
    """Each stream is a name, a type, a nominal rate, time stamps, and an array or some words."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, kind, rate, times, values) in enumerate(streams, 1):
        is_text = isinstance(values, list)
        listed = "".join(
            f"<channel><label>{n}</label><unit>{u}</unit></channel>" for n, u in channels
        )
        facts = {"name": name, "type": kind, "nominal_srate": rate}
        facts["channel_count"] = 1 if is_text else values.shape[1]
        facts["channel_format"] = "string" if is_text else "double64"
        facts["desc"] = f"<channels>{listed}</channels>"
        xml = "".join(f"<{key}>{value}</{key}>" for key, value in facts.items())
        raw = [bytes([1, len(v)]) + v.encode() if is_text else v.tobytes() for v in values]
        body = b"".join(struct.pack("<Bd", 8, t) + v for t, v in zip(times, raw, strict=True))
        parts.append(chunk(2, struct.pack("<I", number) + f"<info>{xml}</info>".encode()))
        parts.append(chunk(3, struct.pack("<IBI", number, 4, len(raw)) + body))
    path.write_bytes(b"XDF:" + b"".join(parts))
    return path


def xdf(path):
    times = 50 + np.arange(400) / 1000 + 7 * (np.arange(400) >= 250)
    streams = [
        ("Markers", "Markers", 0, times[[10, 260]], ["fist", "open"]),
        ("Accelerometer", "Accelerometer", 100, [], np.empty((0, 1))),
        ("EMG", "EMG", 1000, times, ALL),
    ]
    return xdf_file(path, streams, list(zip(NAMES, UNITS, strict=True)))


def edf(path, names=NAMES, values=ALL):
    import edfio

    scale = {"physical_range": (-32.768, 32.767), "physical_dimension": "mV"}
    signals = [
        edfio.EdfSignal(c, 1000, label=n, **scale) for n, c in zip(names, values.T, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, data_record_duration=0.1).write(path)
    return path


def opensignals(path):
    import h5py

    with h5py.File(path, "w") as file:
        device = file.create_group("00:07:80")
        device.attrs["sampling rate"] = 1000
        for n, sensor in enumerate(["EMG", "EMG", "FSR"]):
            dataset = device.create_dataset(f"raw/channel_{n + 1}", data=ALL[:, n : n + 1])
            dataset.attrs.update(sensor=sensor, label=NAMES[n])
    return path
