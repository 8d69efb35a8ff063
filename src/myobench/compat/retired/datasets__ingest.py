"""The names that `datasets.ingest` has given to `datasets.reading`."""

from myobench.datasets.reading import read_at_own_rate, read_labelled, refusal

__all__ = ["read_at_own_rate", "read_labelled", "refusal"]
