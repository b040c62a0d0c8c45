"""What the rule files say of each rule that runs a script."""

import re
from functools import cache
from typing import NamedTuple

from hypnoflow.resources import ROOT


class Rule(NamedTuple):
    script: str
    environment: str
    text: str


@cache
def rules():
    found = {}
    for path in ROOT.glob("rules/*.smk"):
        for name, text in re.findall(
            r'(?ms)^(?:rule|checkpoint) (\w+):\n(.*?\.py"\n)', path.read_text()
        ):
            found[name] = Rule(
                re.search(r"scripts/\w+.py", text)[0], re.search(r"envs/(\w+)", text)[1], text
            )
    return found
