"""A hash of the library code that a script uses, so that an upgrade reruns what it affects."""

import hashlib
import re
from functools import cache
from pathlib import Path

from hypnoflow.resources import RESOURCES, ROOT

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *from (hypnoflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(r'''(?s:""".*?""")|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(#.*)''')
_RESOURCE = re.compile(r'"([\w/]+\.(?:yaml|tsv))"')


@cache
def fingerprint(script: str) -> str:
    """Covers every module that the script imports, at any depth, and the data files they name.

    Comments and blank lines do not count. Neither does the version number, nor `settings`,
    since rules get the values.
    """
    seen: dict[Path, str] = {}
    todo = [ROOT / "scripts" / f"{script}.py"]
    while todo:
        if (path := todo.pop()) not in seen:
            seen[path], used = _read(path)
            todo += used
    return hashlib.sha256("".join(sorted(seen.values())).encode()).hexdigest()[:12]


@cache
def _read(path: Path) -> tuple[str, list[Path]]:
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        return _digest(text), []
    modules = [
        name
        for module, names in _IMPORT.findall(text)
        for name in (module, *(f"{module}.{part}" for part in re.findall(r"\w+", names)))
        if name != "hypnoflow" and not name.startswith("hypnoflow.settings")
    ]
    bases = [_PACKAGE.joinpath(*name.split(".")[1:]) for name in modules]
    used = [file for base in bases for file in (base / "__init__.py", base.with_suffix(".py"))]
    used += [RESOURCES / name for name in _RESOURCE.findall(text)]
    used += sorted(path.with_name("templates").glob("*")) if '"templates"' in text else []
    # Parsing would be more exact, but every job on a cluster would spend two seconds on it.
    code = _STRING_OR_COMMENT.sub(lambda found: "" if found[1] else found[0], text)
    lines = filter(None, map(str.rstrip, code.splitlines()))
    return _digest("\n".join(lines)), [file for file in used if file.is_file()]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
