"""Words that tell what a part of a path, or a column, stands for."""

import re

# By the word before a number or a name, as in `sub-01` and `day2`.
PREFIXES = {
    "subject": r"s|su[bj]\w*|p|pat\w*|part\w*|users?|person\w*|vol\w*|id|hs|ab|amp\w*",
    "session": r"ses\w*|d|days?|d[ií]a|week|visit|tag",
    "repetition": r"r|rep\w*|t|trials?|run|take|try|round|iter\w*|cycle|attempt",
    "movement": r"m|mov\w*|motions?|c|clas\w*|g|gest\w*|labels?|tasks?|act\w*|exercise|pose|grasp",
    "channel": r"ch|chan\w*|can[a]?l|elec\w*|emg|sensor|lead|muscle",
}
FACTOR_PREFIXES = {
    "position": r"pos|position",
    "posture": r"posture",
    "speed": r"speed",
    "load": r"load|weight",
    "effort": r"force|effort|level|mvc",
    "condition": r"cond\w*",
}
# By the values themselves.
MOVEMENT_WORDS = re.compile(
    r"rest|relax|neutral|idle|fist|open|clos|flex|exten|grip|grasp|pinch|point|wave|spread|pronat"
    r"|supinat|deviat|thumb|index|finger|wrist|walk|gait|squat|stair|kick|step|jump|lift|hook|palm"
    r"|cyl|spher|rock|paper|scissor|reposo|pu[ñn]o|abr|cerr|(?<![a-z])(sit|stand|run|ok|tip)"
)
SUBJECT_WORDS = re.compile(r"(fe)?male|m|f|wom[ae]n|m[ae]n|patient|control|healthy|amputee")
FACTOR_LEVELS = {
    "side": r"left|right|l|r|(non.?)?dominant",
    "speed": r"slow|fast|normal|medium",
    "effort": r"low|high|medium|mid|light|hard|weak|strong|moderate",
    "posture": r"up|down|front|side|forward|raised|lowered|horizontal|overhead|seated|standing",
}
# Each lists the names of sessions from the earliest to the latest.
TIMES = (
    (
        r"pre\w*|before|baseline|antes|train\w*|calib\w*|initial|start",
        r"during|mid\w*|val|valid\w*",
        r"post\w*|after|despu[eé]s|test\w*|eval\w*|final|end",
        r"follow.?up|retention|retest",
    ),
    ("first|one", "second|two", "third|three", "fourth|four", "fifth|five", "sixth|six"),
    ("morning|am", "noon|midday", "afternoon|pm", "evening", "night"),
    tuple(rf"{day}(\w*day)?" for day in ("mon", "tue", "wed", "thu", "fri", "sat", "sun")),
    tuple(rf"{month}[a-z]*" for month in "jan feb mar apr may jun jul aug sep oct nov dec".split()),  # noqa: SIM905
)
# The names of columns, in lower case.
FIELD_COLUMNS = {
    "subject": r"(sub|subj\w*|sujeto|participant|user|person|patient)([ _]?(id|no|n\w+))?|id",
    "session": r"(ses|session|day|visit)([ _]?(id|no|n\w+))?",
    "repetition": r"(rep|(re)?repetition|trial|run|take|round)([ _]?(id|no|n\w+))?",
    "posture": r"(arm[ _]?)?posture",
    "position": r"(arm|limb)[ _]?position",
    "condition": r"cond(ition)?",
}
MOVEMENT_COLUMN = re.compile(r"label|class|clase|mov|gest|stim|^act|pose|etiqueta|^y$", re.I)


def meaning_of(word: str, meanings: dict[str, str]) -> str | None:
    """The first key whose expression matches the whole word."""
    return next((key for key, words in meanings.items() if re.fullmatch(words, word.lower())), None)
