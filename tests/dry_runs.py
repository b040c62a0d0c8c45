"""Many dry runs for one start-up: reads a JSON list of runs, and prints what each wrote.

A run has Snakemake's `arguments` and, to stand for an upgrade, the module that is `edited`.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import snakemake.api  # noqa: F401
from snakemake.cli import main

from hypnoflow.resources import ROOT
from hypnoflow.workflow import fingerprint, plan, project  # noqa: F401


def edit(module):
    read = fingerprint._read
    fingerprint._read = lambda path: ("new", read(path)[1]) if path.match(module) else read(path)
    fingerprint.fingerprint.cache_clear()


def output(arguments, edited=None):
    with tempfile.TemporaryFile("w+") as file:
        if not (child := os.fork()):
            for stream in (1, 2):
                os.dup2(file.fileno(), stream)
            if edited:
                edit(edited)
            main(["--snakefile", str(ROOT / "Snakefile"), *arguments])
        status = os.waitpid(child, 0)[1]
        file.seek(0)
        return ("FAILED\n" if status else "") + file.read()


if __name__ == "__main__":
    for script in Path(ROOT, "scripts").glob("*.py"):
        fingerprint.fingerprint(script.stem)
    print(json.dumps([output(**run) for run in json.load(sys.stdin)]))
