"""The rows by name, in the order of the table."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import features, live, reading, release, scale, sweeps, whole_job, workflow
from benchmarks.measuring import Result, Session

GROUPS = ("HTD", "TDAR", "TDPSD", "LS4", "MSWT")

ROWS: dict[str, Callable[[Session], Iterator[Result]]] = {
    "default_run": release.default_run,
    "study": release.study,
    "figure": whole_job.figure,
    "regression_figure": whole_job.regression_figure,
    "live": live.decision,
    "live_latency": live.latency,
    "live_hour": live.hour,
    **{name.lower(): partial(features.group, name) for name in GROUPS},
    "lda": sweeps.lda,
    "thesis_svm": sweeps.thesis_svm,
    "biopatrec_svm": sweeps.biopatrec_svm,
    "hex": reading.hexadecimal,
    "csv": reading.delimited,
    "cold": workflow.cold,
    "no_op": workflow.no_op,
    "subjects": scale.subjects,
    "new_users": scale.new_users,
    "length": scale.length,
    "channels": scale.channels,
    "hour": scale.hour,
}
