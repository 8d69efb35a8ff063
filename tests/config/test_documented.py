import re
from typing import get_args

from pydantic import BaseModel
from studies import ROOT

from myobench.parameters.params import Params


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return set(fields).union(*(keys_of(field.annotation) for field in fields.values()))
    return set().union(*map(keys_of, get_args(annotation)))


def test_every_key_is_in_the_manual():
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    code = re.findall(r"```.*?```|`[^`]+`", pages, re.DOTALL)
    assert keys_of(Params) - set(re.findall(r"\w+", " ".join(code))) == set()
