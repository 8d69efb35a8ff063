"""The muscles and movements that the data sets' short codes stand for."""

from collections.abc import Collection, Mapping

from myobench.datasets.public import PUBLIC_SETS

THESIS_MUSCLES = {
    "TA": "tibialis anterior",
    "GM": "gastrocnemius medialis",
    "BF": "biceps femoris",
    "VL": "vastus lateralis",
}
THESIS_MOVEMENTS = {
    "LP": "toe up",
    "LT": "heel up",
    "PD": "toe right",
    "PI": "toe left",
    "AP": "press toe",
    "AT": "press heel",
    "RR": "rest",
}


def full_names(
    public: str | None, channels: Collection[str], movements: Collection[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Of each channel and each movement. A lab's GM may be another muscle, so it stays a code."""
    muscles = actions = PUBLIC_SETS[public].spelt_out if public else {}
    if set(movements) == set(THESIS_MOVEMENTS) and set(channels) <= set(THESIS_MUSCLES):
        muscles, actions = THESIS_MUSCLES, THESIS_MOVEMENTS
    return _spelt_out(channels, muscles), _spelt_out(movements, actions)


def _spelt_out(codes: Collection[str], names: Mapping[str, str]) -> dict[str, str]:
    return {code: f"{names[code]} ({code})" if code in names else code for code in codes}
