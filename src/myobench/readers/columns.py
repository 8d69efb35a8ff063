"""Tell EMG columns from clocks, counters, labels and other sensors, and read a clock's rate."""

import re
from decimal import Decimal
from functools import lru_cache

import numpy as np

from myobench.errors import MyobenchError

COUNTER, MARKER = "a clock or counter", "a label or marker"
_VOLTS = r"[munµμ]?V|(?i:(?:milli|micro)?volts?|[mu]v)"
_BARE = (
    r"(?i:counts?|a\.?u\.?|adu|adc|bits?|lsb|raw|n/?a|n/?u|none|no[ _]units?|unitless|% ?\(?mvc\)?)"
)
_PHYSICAL = (
    r"[°%gGN]|N[.·*-]?m+|[cm]m|m/\(?s\S*|(?:deg|°|rad)/s\S*|[µμum]T|[µμu]S|W"
    r"|(?i:deg(?:rees?)? ?[cf]?|°[cf]|rad|dps|kgf?|lbf?s?|newtons?|mmhg|cmh2o|k?pa|psi|bpm|rpm"
    r"|gauss|local_flux|k?ohms?|l/s(?:ec)?|boolean|microsiemens?)"
)
UNIT = rf"{_VOLTS}|[mµμu]?s|S|(?i:m?sec|seconds|min|minutes)|{_BARE}|{_PHYSICAL}"
_BRACKETS = re.compile(rf"\s*(?:\(([^()\[\]]*)\)|\[([^\[\]]*)\]|,\s*({UNIT}))$")
_TIME = re.compile(
    r"\b(time\w*|\w*time|tiempo|tempo|temps|zeit\w*|ts|stamp|clock|elapsed|millis\w*|micros\w*"
    r"|sec|secs|seconds|date|fecha)\b|^(t|s|ms|us|min|minutes|t (s|ms|us|min))$"
)
_INDEX = re.compile(
    r"^((sample|frame|sub ?frame|packet|row|scan|muestra)s? ?(index|idx|number|num|no|nr|id)?"
    r"|(\w+ )?(index|idx|counter)|i|n|no|nr|id|count|n ?seq|seq\w*|unnamed 0|x value"
    r"|num ?(measurements|samples)|(packet|sample|frame) ?(count|cnt)|)$"
)
_LABEL = re.compile(
    r"\b(labels?|class(es)?|clase|etiqueta|movements?|movimiento|gestures?|gesto|act|activity|markers?"
    r"|events?|trig|triggers?|sync|stim|(re)?stimulus|status|state|target|annotations?|comments?"
    r"|notes?|trial|(re)?repetition|rep|subject|session|condition|task|phase|switch|button)\b|^y$"
)
_SWITCH = re.compile(
    r"\b(trig|triggers?|sync|status|(foot ?)?switch|button|markers?|events?|ttl)\b"
)
_OTHER_SENSOR = re.compile(
    r"\b(acc|accel\w*|acc[xyz]|gyro\w*|gyr[xyz]?|mag|mag[xyz]|magnet\w*|imu|[ag][xyz]|quat\w*"
    r"|orientation|roll|pitch|yaw|angle|gonio\w*|force|torque|pressure|batt(ery)?|temperature"
    r"|[xyz] axis|axis [xyz]|decomposition|impedance)\b"
)
# These may also tell what an EMG channel was recorded for, or with.
_LIKELY_OTHER = re.compile(
    r"\b(ecg|ekg|eeg|eog|eda|gsr|ppg|bvp|spo|pulse|heart|resp|respiration|temp|load ?cell|fsr"
    r"|dynamo\w*|moment|[fm][xyz]|cop[xyz]?|position|velocity|speed|encoder|euler|rssi|fuerza"
    r"|[aá]ngulo|kraft|winkel|digital|footswitch|plet\w*)\b"
)
_MUSCLE = re.compile(
    r"emg|biceps|triceps|tibial|soleus|gastro|vast[uo]|rect[uo]|flexor|extensor|deltoid|trapez"
    r"|pector|glute|semi(ten|mem)|perone|fibular|brachi|[ps][ru][op]i?nator|hamstring|quadric"
    r"|a[bd]ductor|erector|masseter|latiss|oblique|interosse"
    r"|\b[lr]?(ta|g[ml]|[ml]g|bf|v[lm]|rf|st|sol|[fe]c[ru]|fds|edc|fdi|apb|bb|tb)\b"
)
# By kind of channel: its units, then the words in its name or declared type.
_KINDS = {
    "motion": (
        r"[gG]|m/\(?s\S*|(deg|°|rad)/s\S*|[µμum]T|(?i:dps|gauss|local_flux)",
        r"acc|accel\w*|acc[xyz]|gyro\w*|gyr[xyz]?|mag|magn\w*|mag[xyz]|imu|[ag][xyz]|quat\w*"
        r"|orientation|ornt|roll|pitch|yaw|euler|angaccel|mocap|[xyz] axis|axis [xyz]",
    ),
    "angle": (r"°|(?i:deg(rees?)?|rad)", r"angles?|gonio\w*|[aá]ngulo|\w*winkel|jntang|encoder"),
    "force": (
        r"N|N[.·*-]?m+|(?i:kgf?|lbf?s?|newtons?)",
        r"forces?|torque|load ?cell|fsr|dynamo\w*|moment|fuerza|\w*kraft",
    ),
}
_TIME_OF_DAY = re.compile(
    r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[T _]+)?(\d\d?):([0-5]\d):([0-5]?\d)(?:[.,:](\d+))?"
    r" ?(?:([AaPp])\.?[Mm]\.?)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?"
)
_VOLT_POWERS = {"m": -3, "milli": -3, "u": -6, "µ": -6, "μ": -6, "micro": -6, "n": -9}
_PER_SECOND = {
    **dict.fromkeys(["s", "S", "sec", "secs", "seconds", "seg"], 1.0),
    **dict.fromkeys(["ms", "msec", "millisec", "millis", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "µs", "μs", "usec", "µsec", "microsec", "micros", "microseconds"], 1e6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e9),
    **dict.fromkeys(["min", "mins", "minutes"], 1 / 60),
}


def unit_of(name: str) -> str:
    """The unit in a name such as 'TA (mV)', 'X[s]' or 'TA,uV'."""
    match = _BRACKETS.search(name)
    unit = (match[1] or match[2] or match[3] or "").strip() if match else ""
    return unit if re.fullmatch(UNIT, unit) else ""


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z]{2})(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def per_second(unit: str) -> float:
    """How many of a unit of time make a second."""
    if unit.lower() not in _PER_SECOND:
        raise MyobenchError(f"Its unit of time, '{unit}', is unknown. Export it in seconds.")
    return _PER_SECOND[unit.lower()]


def is_voltage(unit: str) -> bool:
    return re.fullmatch(_VOLTS, unit.strip()) is not None


def in_unit(values: np.ndarray, own: str, wanted: str) -> np.ndarray:
    """Values that are in the unit `own`, converted. Only voltages can be."""
    if own == wanted:
        return values
    if not (is_voltage(own) and is_voltage(wanted)):
        raise MyobenchError(
            f"The blocks differ in unit ('{wanted}' and '{own}'). Export blocks of one unit."
        )
    powers = [_VOLT_POWERS.get(unit.lower().rpartition("v")[0], 0) for unit in (own, wanted)]
    power = powers[0] - powers[1]
    return values * 10.0**power if power > 0 else values / 10.0**-power


def rate_of_step(step: str, unit: str = "s") -> tuple[float, float]:
    """The rate that a printed interval stands for, and the share by which it may be off.

    '0.000333' may be rounded, so it gives 3000 Hz, the round rate that would be printed so.
    """
    printed = Decimal(step.replace(",", "."))
    rate = per_second(unit) / float(printed)
    error = min(0.03, 0.5 * 10.0 ** int(printed.as_tuple().exponent) / float(printed))
    near = min((round(rate / size) * size for size in (100, 256)), key=lambda own: abs(own - rate))
    is_rounded = abs(rate - round(rate)) > 1e-6 and abs(near / rate - 1) <= min(error, 0.005)
    return float(near if is_rounded else f"{rate:.9g}"), error


def is_physical(unit: str) -> bool:
    """Whether it is the unit of something that no electrode measures."""
    return re.fullmatch(_PHYSICAL, unit.strip()) is not None


def names_muscle(name: str) -> bool:
    """Whether a name says EMG, or is that of a muscle."""
    return _MUSCLE.search(_words(name)) is not None


@lru_cache(maxsize=4096)
def role(name: str, unit: str = "") -> str:
    """What a column's name and unit say it is: time, index, label, other, or else emg."""
    words, unit = _words(_BRACKETS.sub("", name)), unit or unit_of(name)
    if unit in _PER_SECOND or _TIME.search(words):
        return "time"
    if _INDEX.search(words) and not is_voltage(unit):
        return "index"
    if (_SWITCH if is_voltage(unit) else _LABEL).search(words):
        return "label"
    if _OTHER_SENSOR.search(words) or (_LIKELY_OTHER.search(words) and not names_muscle(name)):
        return "other"
    # An envelope may be given in percent of a maximal contraction.
    return "other" if is_physical(unit) and not (unit == "%" and names_muscle(name)) else "emg"


def sensor_kind(description: str, unit: str = "") -> str:
    """The kind of a channel that is not EMG, from its unit and the words that describe it."""
    words = _words(description)
    by_unit = [kind for kind, (units, _) in _KINDS.items() if re.fullmatch(units, unit.strip())]
    by_name = [kind for kind, (_, names) in _KINDS.items() if re.search(rf"\b({names})\b", words)]
    agreed = [kind for kind in by_unit if kind in by_name]
    return [*agreed, *by_name, *by_unit, "other"][0]


def time_of_day(cell: str) -> float | None:
    """The seconds since midnight in '09:11:07.015', which may follow a date; else None."""
    match = _TIME_OF_DAY.fullmatch(cell.strip())
    if not match:
        return None
    hours = int(match[1])
    if match[5]:
        hours = hours % 12 + (12 if match[5] in "Pp" else 0)
    return 3600 * hours + 60 * int(match[2]) + float(f"{match[3]}.{match[4] or 0}")


def clock_unit(name: str, unit: str) -> float | None:
    """How many steps of a time column make a second, if its unit or its name tells."""
    words = (word for word in [unit, *_words(name).split()] if word in _PER_SECOND)
    return next((_PER_SECOND[word] for word in words), None)


def looks_like(column: np.ndarray) -> str:
    """`COUNTER` or `MARKER` if the values are unlike a signal's, else ''."""
    if len(column) < 8:
        return ""
    with np.errstate(all="ignore"):
        steps = np.diff(column.astype(float))
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if (rises >= 2 and not falls and rises > len(steps) / 50) or (
        np.count_nonzero(steps == 1) > 0.85 * len(steps)
    ):
        return COUNTER
    if 0 < rises + falls <= len(steps) / 10 and (column == np.round(column)).all():
        return MARKER if np.abs(column).max() < 256 else ""
    return ""


def clock_rate(times: np.ndarray, name: str, unit: str) -> tuple[float | None, bool, str]:
    """The rate that a time column shows, whether the clock is steady, and a remark on any fault."""
    times = np.array(times, float)
    known = np.flatnonzero(np.abs(times) < 1e100)
    if len(known) < 2:
        return None, False, ""
    if len(known) < len(times):
        times = np.interp(np.arange(known[0], known[-1] + 1), known, times[known])
    steps = np.diff(times)
    if steps.min() < 0:
        return None, False, f"Time in '{name}' runs backwards after sample {steps.argmin() + 1}."
    if times[-1] - times[0] < 1e-100:
        return None, False, ""
    usual = float(np.median(steps))
    jumps = steps > 1.5 * usual
    gapped = 0 < jumps.mean() <= 0.1 and np.ptp(steps[~jumps]) <= 0.25 * usual and usual > 0
    step = float(steps[~jumps].mean() if gapped else steps.mean())
    wander = float(np.ptp(np.cumsum((steps[~jumps] if gapped else steps) - step)))

    named = clock_unit(name, unit)
    # Without a unit, only seconds are certain: these steps in milliseconds would be over 50 kHz.
    if not named and not 2e-5 <= step <= 0.02:
        return None, False, ""
    error = min(1e-3, max(1e-9, 1.5 * wander / (step * len(steps))))
    rate = _simplest((named or 1.0) / step, error)
    if gapped or wander <= 1.01 * step:
        return rate, True, ""
    if wander > 0.05 * (times[-1] - times[0]):
        return None, False, f"Time in '{name}' is too uneven to give a rate."
    return rate, False, f"Time in '{name}' is uneven; on average it gives {rate:g} Hz."


def clock_jumps(times: np.ndarray, samples: float) -> list[int]:
    """The rows before which a clock leapt by more than so many samples, either way."""
    with np.errstate(all="ignore"):
        steps = np.diff(np.asarray(times, float))
        steps = np.where(np.isfinite(steps), steps, 0)
        if not (steps > 0).any():
            return []
        # A host's clock stands still between packets, so the typical step is a trimmed mean.
        usual = steps[(steps >= 0) & (steps <= 5 * np.median(steps[steps > 0]))].mean()
        leaps = np.abs(steps) > max(samples * usual, 1.5 * np.median(steps[steps > 0]))
    return (np.flatnonzero(leaps) + 1).tolist()


def _simplest(value: float, error: float) -> float:
    """The number of fewest digits within a relative error, so that 1999.9999 becomes 2000."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next((near for near in rounded if abs(near - value) <= error * value), value)
