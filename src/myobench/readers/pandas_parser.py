"""pandas's compiled parser, for cells too long for `decimals`."""

import io

import numpy as np

_MISSING = ("", "nan", "NaN")


def parse_columns(raw: bytes, delimiter: str, decimal: str, missing: bool) -> list[np.ndarray]:
    """Each column in the type that fits it. Blanks and NaN count as numbers only if `missing`.

    Raises `ValueError` if a row is wider than the first.
    """
    import pandas as pd

    table = pd.read_csv(
        io.BytesIO(raw),
        sep=delimiter,
        decimal=decimal,
        header=None,
        skipinitialspace=True,
        na_filter=missing,
        keep_default_na=False,
        na_values=_MISSING if missing else None,
        low_memory=False,
    )
    return [column.to_numpy() for _, column in table.items()]
