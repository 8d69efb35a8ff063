"""Every format that is read, how its files are told from others, and its reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

_HDF5 = rb"(.{512})?\x89HDF\r\n\x1a\n"
# In either byte order: a type, two sizes, whether it is complex, and a name after its length.
_MAT_4 = (
    rb"([\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}[\2-\x40])"
    rb"[A-Za-z]\w*\0"
)


@dataclass(frozen=True)
class Format:
    """A format with no sign of its own is what is left when the others have been tried."""

    title: str
    reader: str  # module:function in this package, imported when it is needed
    start: bytes = b""  # a regular expression for a binary file's first bytes
    words: tuple[str, ...] = ()  # any of them, in the first lines of a text
    variables: tuple[str, ...] = ()  # all of them, in a MAT file
    weak: bool = False  # other files can have this `start` by chance

    def begins(self, head: bytes) -> bool:
        return bool(self.start and re.match(self.start, head, re.DOTALL))

    def load(self) -> Callable[..., Any]:
        module, function = self.reader.split(":")
        return getattr(import_module(f"{__package__}.{module}"), function)


FORMATS = (
    Format("delimited text", "delimited:read_delimited"),
    Format("xlsx", "spreadsheet:read_xlsx"),
    Format("NPZ", "arrays:read_npz"),
    Format("NPY", "arrays:read_npy", rb"\x93NUMPY"),
    Format("MAT 7.3 or HDF5", "hdf5:read_hdf5", _HDF5),
    Format("MAT", "arrays:read_mat", rb"MATLAB.{120}(IM|MI)"),
    Format("MAT level 4", "arrays:read_mat", _MAT_4),
    Format("WAV", "wav:read_wav", rb"(RIFF|RIFX|RF64).{4}WAVE"),
    Format("Parquet", "named_columns:read_parquet", rb"PAR1"),
    Format("JSON or JSON Lines", "json_text:read_json"),
    Format("EDF or BDF", "edf:read_edf", rb"\xffBIOSEMI|0 {7}[^\n]{0,248}$|0 {7}[^\n]{248}"),
    Format("C3D", "c3d:read_c3d", rb"[\x02-\x40]\x50.{510}(.{512}){0,6}...[\x54-\x56]", weak=True),
    Format(
        "AcqKnowledge",
        "acqknowledge:read_acq",
        rb"..([\x1e-\xc8]\0\0\0..\0\0|\0\0\0[\x1e-\xc8]\0\0..)(.\0|\0.)",
        weak=True,
    ),
    Format("XDF", "xdf:read_xdf", rb"XDF:"),
    Format("TDMS", "tdms:read_tdms", rb"TDSm"),
    Format("WFDB", "wfdb_record:read_wfdb"),
    Format("OpenSignals HDF5", "opensignals_hdf5:read_opensignals"),
    Format("LabChart MAT", "labchart_mat:read_labchart", variables=("datastart", "dataend")),
    Format("LabChart MAT", "labchart_mat:read_simple", variables=("data_block1",)),
    Format("BIOPAC MAT", "biopac_mat:read_biopac", variables=("data", "isi", "isi_units")),
    Format("BioPatRec", "biopatrec:read_session", variables=("recSession.tdata", "recSession.mov")),
    Format("DataLog", "exports.datalog:describe", words=("engineering units:",)),
    Format("OpenSignals text", "exports.opensignals:describe", words=("opensignals text file",)),
    Format("OpenBCI", "exports.openbci:describe", words=("%openbci", "exg channel 0")),
    Format("Trigno Discover", "exports.trigno:describe", words=("trigno discover", "sensor mode:")),
    Format("EMGworks", "exports.emgworks:describe", words=("x[s]", "x [s]", "domain unit:")),
    Format("Noraxon", "exports.noraxon:describe", words=("begin_time", "noraxon", "myoresearch")),
    Format("Vicon Nexus", "exports.vicon:describe", words=("devices",)),
    Format("LabChart text", "exports.labchart:describe", words=("interval=",)),
    Format("BIOPAC text", "exports.biopac:describe", words=("sec/sample",)),
    Format("LabVIEW lvm", "exports.lvm:describe", words=("labview measurement",)),
    Format("text with a key:= value header", "exports.keyed:describe", words=(":=",)),
    Format("values tagged by a letter", "tagged:read_tagged"),
    Format("Arduino serial monitor", "delimited:read_monitor_log"),
    Format("serial frames", "serial:read_dump"),
    Format("headerless binary", "binary:read_binary"),
)


def listed() -> str:
    return ", ".join(dict.fromkeys(format.title for format in FORMATS))
