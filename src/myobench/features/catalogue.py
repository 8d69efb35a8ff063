"""The names of features and groups, and what a list of them in `params.yaml` means.

This module imports no scientific package, so that validating parameters stays quick.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from myobench.errors import MyobenchError, suggest
from myobench.plugins import is_import_path


@dataclass(frozen=True)
class FeatureInfo:
    """A built-in feature: its function's import path, its source and its default options."""

    target: str
    source: str
    options: Mapping[str, Any] = field(default_factory=dict)
    mixes_channels: bool = False


@dataclass(frozen=True)
class FeatureSpec:
    """One feature to compute: a catalogue name or an import path, with all of its options."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    mixes_channels: bool = False


Entry = str | Mapping[str, Any] | FeatureSpec


def _info(target: str, source: str, mixes_channels: bool = False, **options: Any) -> FeatureInfo:
    return FeatureInfo(f"myobench.features.{target}", source, options, mixes_channels)


_AL_TIMEMY = "Al-Timemy et al. 2016"
_ASOGBON = "Asogbon et al. 2018"
_HJORTH = "Hjorth 1970"
_HUDGINS = "Hudgins et al. 1993"
_KHUSHABA = "Khushaba, getmswtfeat"
_MARTINEZ = "Martínez-Federico et al. 2017"
_ONAY = "Onay and Mert 2020"
_PANCHOLI = "Pancholi et al. 2019"
_PHINYOMARK = "Phinyomark et al. 2012"
_THONGPANJA = "Thongpanja et al. 2016"
_WAVELET: dict[str, Any] = {"wavelet": "sym8", "levels": 0}

FEATURES: dict[str, FeatureInfo] = {
    "MAV": _info("amplitude:mav", _HUDGINS),
    "IAV": _info("amplitude:iav", _PHINYOMARK),
    "RMS": _info("amplitude:rms", _PHINYOMARK),
    "ENERGY": _info("amplitude:energy", _MARTINEZ),
    "ISD": _info("amplitude:energy", _ASOGBON),
    "MSR": _info("amplitude:msr", "Samuel et al. 2018"),
    "LD": _info("amplitude:log_detector", _PHINYOMARK, offset=1.0),
    "MLK": _info("amplitude:mlk", _ASOGBON),
    "TM": _info("amplitude:temporal_moment", _PHINYOMARK, order=3),
    "MAVSLP": _info("amplitude:mav_slope", _HUDGINS, segments=2),
    "ZC": _info("waveform:zero_crossings", _HUDGINS, threshold=0.0),
    "SSC": _info("waveform:slope_sign_changes", _HUDGINS, threshold=0.0),
    "WL": _info("waveform:waveform_length", _HUDGINS),
    "WAMP": _info("waveform:willison_amplitude", _PHINYOMARK, threshold=0.002),
    "MFL": _info("waveform:mfl", "Phinyomark et al. 2013"),
    "MAVFD": _info("waveform:mavfd", "Phinyomark et al. 2014"),
    "DASDV": _info("waveform:dasdv", _PHINYOMARK),
    "RAW": _info("waveform:raw", "the samples themselves"),
    "FIRST": _info("waveform:first", "myobench"),
    "LAST": _info("waveform:last", "myobench"),
    "MEAN": _info("distribution:mean", "LibEMG"),
    "VAR": _info("distribution:variance", "Phinyomark et al. 2014", ddof=0, centre=True),
    "SD": _info("distribution:standard_deviation", _MARTINEZ, ddof=1),
    "SKEW": _info("distribution:skewness", _THONGPANJA),
    "KURT": _info("distribution:kurtosis", _THONGPANJA),
    "MPK": _info("distribution:peak", _PHINYOMARK),
    "MIN": _info("distribution:least", "myobench"),
    "LS": _info("distribution:l_scale", "Phinyomark et al. 2018"),
    "ACT": _info("moments:activity", _HJORTH),
    "MOB": _info("moments:mobility", _HJORTH),
    "COMP": _info("moments:complexity", _HJORTH),
    "PAP": _info("moments:pap", _PANCHOLI),
    "MZP": _info("moments:mzp", _PANCHOLI),
    "COR": _info("moments:cor", _ASOGBON),
    "MDIFF": _info("moments:mdiff", _ASOGBON),
    "M0": _info("tdpsd:m0", _AL_TIMEMY),
    "M2": _info("tdpsd:m2", _AL_TIMEMY),
    "M4": _info("tdpsd:m4", _AL_TIMEMY),
    "SPARSI": _info("tdpsd:sparseness", _AL_TIMEMY),
    "IRF": _info("tdpsd:irregularity", _AL_TIMEMY),
    "WLF": _info("tdpsd:length_ratio", _AL_TIMEMY),
    "AR": _info("autoregressive:coefficients", _PHINYOMARK, order=4),
    "CC": _info("autoregressive:cepstrum", _PHINYOMARK, order=4),
    "MNF": _info("spectral:mean_frequency", _PHINYOMARK),
    "MDF": _info("spectral:median_frequency", _PHINYOMARK),
    "MNP": _info("spectral:mean_power", _PHINYOMARK),
    "SM": _info("spectral:spectral_moment", _PHINYOMARK, order=2),
    "DFTR": _info("spectral:dftr", "He et al. 2015"),
    "SAMPEN": _info("entropy:sample", "Richman and Moorman 2000", dimension=2, tolerance=0.3),
    "FUZZYEN": _info("entropy:fuzzy", "Chen et al. 2007", dimension=2, tolerance=0.3, power=2),
    "WENG": _info("wavelet_statistics:energy", _KHUSHABA, **_WAVELET, floor=1e-10),
    "WV": _info("wavelet_statistics:variance", _KHUSHABA, **_WAVELET, floor=1e-10),
    "WWL": _info("wavelet_statistics:waveform_length", _KHUSHABA, **_WAVELET, floor=1e-10),
    "WENT": _info("wavelet_statistics:entropy", _KHUSHABA, **_WAVELET),
    "LOGBAND": _info("bands:log_band_power", "myobench", bands=8),
    "MODULATION": _info("bands:modulation", "myobench"),
    "LOGCOV": _info("covariance:log_covariance", "myobench", mixes_channels=True, bands=3),
    "LOGLEVEL": _info("shape:log_level", "myobench"),
    "ASYM": _info("shape:asymmetry", "myobench"),
    "REFLECT": _info("shape:reflection", "myobench", order=4),
    "ENVELOPE": _info("envelope:envelope", "myobench"),
    "RMSPHASOR": _info("phasor:rms_phasor", _ONAY, mixes_channels=True),
    "WLPHASOR": _info("phasor:wl_phasor", _ONAY, mixes_channels=True),
}

_TDPSD = ("M0", "M2", "M4", "SPARSI", "IRF", "WLF")
_UNCENTRED_VARIANCE = {"name": "VAR", "ddof": 1, "centre": False}

GROUPS: dict[str, tuple[Entry, ...]] = {
    "HTD": ("MAV", "ZC", "SSC", "WL"),
    "TDAR": ("MAV", "ZC", "SSC", "WL", "AR"),
    "TDPSD": _TDPSD,
    "LS4": ("LS", "MFL", "MSR", "WAMP"),
    "LS9": ("LS", "MFL", "MSR", "WAMP", "ZC", "RMS", "IAV", "DASDV", "VAR"),
    "Hjorth": ("ACT", "MOB", "COMP"),
    "HJORTH": ("ACT", "MOB", "COMP"),  # LibEMG's spelling
    "MSWT": ("WENG", "WV", "WWL", "WENT"),
    "TSTD": ("MAVFD", "DASDV", "WAMP", "ZC", "MFL", "SAMPEN", *_TDPSD),
    "ITD": ("ISD", "COR", "MDIFF", "MLK"),
    "COMB": ("WL", "SSC", "LD", {"name": "AR", "order": 9}),
    "MOTION": ("MEAN", {"name": "SD", "ddof": 0}, "MIN", "MPK", "FIRST", "LAST"),
    "MARTINEZ": ("MAV", _UNCENTRED_VARIANCE, "RMS", "ZC", "SSC", "WL", "SD", "ENERGY"),
}

# No numeric option may be negative; these need more.
_LEAST = {"order": 1, "segments": 2, "dimension": 1, "power": 1, "bands": 1}
_POSITIVE = {"tolerance", "floor"}


def expand(entries: Iterable[Entry]) -> tuple[FeatureSpec, ...]:
    """The features that `entries` name, in order, each once, with defaults filled in.

    An entry is a feature's name, a group's name, an import path, or a mapping of `name` and
    options. A group hands each option to those of its members that take it.
    """
    if isinstance(entries, str | Mapping | FeatureSpec):
        entries = [entries]
    specs: list[FeatureSpec] = []
    for entry in entries:
        for spec in _expand_entry(entry):
            if spec not in specs:
                specs.append(spec)
    if not specs:
        raise MyobenchError("The list of features is empty. Name at least one, such as HTD.")
    return tuple(specs)


def _expand_entry(entry: Entry) -> list[FeatureSpec]:
    name, options = _name_and_options(entry)
    if name in FEATURES:
        info = FEATURES[name]
        if options.get("mixes_channels") is info.mixes_channels:
            del options["mixes_channels"]
        _refuse_unknown(name, options, info.options)
        given = {key: _checked(name, key, options[key], info.options[key]) for key in options}
        return [FeatureSpec(name, {**info.options, **given}, info.mixes_channels)]
    if name in GROUPS:
        members = expand(GROUPS[name])
        _refuse_unknown(name, options, [key for member in members for key in member.options])
        return [
            spec
            for member in members
            for spec in _expand_entry(
                {"name": member.name}
                | {key: options.get(key, value) for key, value in member.options.items()}
            )
        ]
    if is_import_path(name):
        mixes = _checked(name, "mixes_channels", options.pop("mixes_channels", False), False)
        return [FeatureSpec(name, options, mixes)]
    raise MyobenchError(
        f"Unknown feature '{name}'. {suggest(name, [*FEATURES, *reversed(GROUPS)])} "
        "A function of your own is written 'my_module:my_function'."
    )


def _name_and_options(entry: Entry) -> tuple[str, dict[str, Any]]:
    if isinstance(entry, str):
        return entry, {}
    if isinstance(entry, FeatureSpec):
        return entry.name, {**entry.options, "mixes_channels": entry.mixes_channels}
    if isinstance(entry, Mapping) and isinstance(entry.get("name"), str):
        return entry["name"], {str(key): entry[key] for key in entry if key != "name"}
    raise MyobenchError(
        f"Cannot read the feature {entry!r}. Write a name, such as ZC, "
        "or a mapping with the key 'name', such as {name: ZC, threshold: 0.01}."
    )


def _refuse_unknown(name: str, options: Iterable[str], known: Iterable[str]) -> None:
    for key in options:
        if key not in known:
            remedy = suggest(key, known) if known else "It takes none."
            raise MyobenchError(f"Feature {name} has no option '{key}'. {remedy}")


def _checked(name: str, key: str, value: Any, default: Any) -> Any:
    """`value`, if it is of the same kind as the option's default and within range."""
    least = _LEAST.get(key, 0)
    if isinstance(default, bool | str):
        if isinstance(value, type(default)):
            return value
        wanted = "true or false" if isinstance(default, bool) else "a name"
    elif isinstance(default, int):
        if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
            return int(value)
        wanted = f"a whole number, {least} or more"
    elif isinstance(default, float):
        number = _number(value)
        if math.isfinite(number) and (number > 0 if key in _POSITIVE else number >= 0):
            return number
        wanted = "a number above 0" if key in _POSITIVE else "a number, 0 or more"
    else:
        return value
    raise MyobenchError(f"Option '{key}' of feature {name} must be {wanted}, not {value!r}.")


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)  # YAML reads 1e-3 as text
    except ValueError:
        return math.nan
