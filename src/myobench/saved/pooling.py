"""Which subjects a model is trained on."""

from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase

from myobench.errors import MyobenchError, flag, suggest
from myobench.saved.model import Model
from myobench.saved.subjects import Subject

ALL = "all"


def chosen_subjects(
    given: object, known: Sequence[str], dataset: str, excluded: Collection[str] = ()
) -> list[str]:
    """The subjects that `given` names, in the data set's order.

    It is a name, a text that joins names by commas, a list of either, or None where there is one
    subject. The word `all` means all that match no pattern of `excluded`, unless a subject
    has that name.
    """
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [str(each) for each in listed if each is not None]
    if not words and len(known) > 1:
        raise MyobenchError(
            f"{dataset} has several subjects. Give {flag('subject')}: {', '.join(known)}. A list "
            f"of them, or '{ALL}', trains one model on their pooled windows.",
            kind="several_subjects",
            option="subject",
        )
    names = set() if words else set(known)
    for name in (n for word in words for n in ([word] if word in known else word.split(","))):
        if name.strip() in known or name in known:
            names.add(name if name in known else name.strip())
        elif name == ALL:
            names |= {each for each in known if not any(fnmatchcase(each, p) for p in excluded)}
        else:
            raise MyobenchError(
                f"{dataset} has no subject '{name}'. {suggest(name, known)}",
                kind="unknown_name",
                option="subject",
            )
    return [name for name in known if name in names]


def untrained_warnings(model: Model, subjects: Sequence[Subject]) -> list[str]:
    """A warning if the subjects have movements that the model does not know."""
    recorded = [name for each in subjects for name in each.recordings["movement"].values.tolist()]
    unknown = [name for name in dict.fromkeys(recorded) if name not in model.classes]
    if model.targets or not unknown:
        return []
    return [f"no training window holds {', '.join(unknown)}, so it is never decided"]
