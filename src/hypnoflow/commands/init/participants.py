"""Person, age, sex and group from the tables that data sets come with."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hypnoflow.errors import InputError
from hypnoflow.io.tabular.numbers import MISSING, parse_number
from hypnoflow.io.tabular.sheet import OLDEST, parse_sex
from hypnoflow.io.tabular.table import Grid
from hypnoflow.io.text import as_name

_NAME = re.compile(
    r"(participants|subjects|demographics|samples|details information.*)\.(tsv|csv|xlsx)", re.I
)
_FILE_COLUMNS = ("recording", "recording_id", "file", "filename", "file_name")
# The first of these that a table has names its rows, and the last names the person.
_ID_COLUMNS = (
    *_FILE_COLUMNS,
    *("participant_id", "participant", "subjects_id", "subject_id", "subject"),
    *("patient_id", "patient", "individual", "person_id", "person", "pid"),
)
_YES_OR_NO = {"yes", "no", "true", "false", "y", "n", "0", "1", *MISSING}


class Participant(NamedTuple):
    name: str  # of a recording, a file or a subject
    person: str  # empty unless a further column tells which rows are one person
    column: str  # that names the person
    details: dict[str, str]  # cells for the sample sheet
    unread: dict[str, str]  # cells of the table that could not be understood
    names_a_file: bool


def is_participant_table(path: Path) -> bool:
    """Such as BIDS's `participants.tsv`, or the details file of ANPHY-Sleep."""
    return bool(_NAME.fullmatch(path.name))


def read_participants(path: Path) -> Iterator[Participant]:
    """Values that the sample sheet would refuse are left blank."""
    table = Grid(path).table(lambda keys: any(name in keys for name in (*_ID_COLUMNS, "id")))
    if table is None:
        raise InputError(path, "it has no participant_id column", "Add one")
    first, *further = [name for name in _ID_COLUMNS if name in table.columns] or ["id"]
    # A column `patient` of yes and no, or of 0 and 1, is a group.
    if _YES_OR_NO.issuperset(map(str.lower, table.texts("patient"))):
        further = [name for name in further if name != "patient"]
    column = further[-1] if further else ""
    for _, row in table.records():
        given = {"age": row.get("age", ""), "sex": row.get("sex", row.get("gender", ""))}
        age = parse_number(given["age"])
        details = {
            "group": _text(row.get("group", "")),
            "age": f"{age:g}" if age is not None and 0 <= age <= OLDEST else "",
            "sex": parse_sex(given["sex"]) or "",
        }
        unread = {key: cell for key, cell in given.items() if _text(cell) and not details[key]}
        # pandas writes 7 as 7.0 in a column that has blanks.
        person = _text(row.get(column, "")).removesuffix(".0")
        yield Participant(row[first], person, column, details, unread, first in _FILE_COLUMNS)


def _text(cell: str) -> str:
    return "" if cell.lower() in MISSING else as_name(cell)
