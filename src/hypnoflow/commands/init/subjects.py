"""Whose night each recording is. Nights of one person under two subjects leak between folds."""

import re
from collections import Counter, defaultdict
from itertools import takewhile
from pathlib import Path

from hypnoflow.commands.init import names
from hypnoflow.commands.init.findings import Findings, Night
from hypnoflow.commands.init.participants import Participant, read_participants
from hypnoflow.errors import InputError, SettingsError
from hypnoflow.io.text import fold, quoted

_NSRR = "abc|apoe|bestair|ccshs|cfs|chat|haassa|heartbeat|homepap|mesa|mros|numom2b|pats|sof|wsc"
# The groups of a pattern, joined by hyphens, are the subject.
_DATA_SETS = {
    "BIDS": re.compile(r"(sub-[^_]+)(?:_.*)?"),
    "Sleep-EDF": re.compile(r"(S[CT][47]\d\d)\d(?:[A-Z].*)?", re.I),
    "SHHS": re.compile(r"shhs[12]-(\d+)", re.I),
    "NSRR": re.compile(rf"({_NSRR})-(?:[a-z][a-z0-9]*-)+([a-z]{{0,2}}\d{{4,}})", re.I),
    "MIT-BIH": re.compile(r"(slp\d\d)[a-z]?"),
}
_VISIT = re.compile(
    rf"(?:^|[ _.-]+|(?<=\d))(?:(?:{names.NUMBERED_VISIT})[ _-]?\d{{1,2}}|{names.VISIT}|night|sleep"
    rf"|\d{{1,2}}[ _-]?(?:week|month|year)s?|{names.DATE})(?=$|[ _.-])",
    re.I,
)
_SHORT_VISIT = re.compile(r"(?:^|[ _.-]+|(?<=\d))[nvtd]\d\d?(?=$|[ _.-])", re.I)
_ID_THEN_MORE = re.compile(r"(.*?\d)([ _.-]+(?:0?\d|\D+)| ?\(\d\)|[a-h])", re.I)
_PERSON_AND_STUDY = re.compile(r"([1-9]\d*)_[1-9]\d*")  # as in the NCH Sleep DataBank
_PERSON = r"(?:s|su|sub|subj|subject|p|pp|pt|pat|patient|participant|id|vp)[ _-]?\d+"
_PERSON_AND_TEST = re.compile(rf"({_PERSON})[ _.-]+(?:psg|rec|recording|mslt|mwt)[ _-]?\d\d?", re.I)
_PERSON_AND_LATE_NIGHT = re.compile(rf"({_PERSON})[ _.-]+\d\d", re.I)
# `P01_S1` and `P01_001`, but not `S01_001`, which is as often a site's first participant
_PERSON_AND_COUNTER = re.compile(
    rf"(?!s[ _-]?\d+[ _.-]+\d)({_PERSON})(?:[ _.-]*s|[ _.-]+(?=\d{{3}}))(\d{{1,3}})", re.I
)
_ID_THEN_NUMBER = re.compile(r"(.*\d)(?:[ _.-]+[a-z]{0,3}|[a-z]{1,3})\d{1,3}", re.I)
_NOBODYS_FOLDER = rf"{names.ROLE}|data|psg\d|mslt|mwt|(?:\d\W)?zmax"
_LEFT_BLANK = "Not taken from a table of participants"
_MOST_NIGHTS = 6  # more recordings behind one number are likelier a site's than a person's


def subject_pattern(text: str) -> re.Pattern[str]:
    """A regular expression, or a name in which `{subject}` stands for it and `*` for anything."""
    if "{subject}" in text:
        before, _, after = (
            re.escape(part).replace(r"\*", "[^/]*") for part in text.partition("{subject}")
        )
        text = rf"(?:^|/){before}([^/]+?){after}(?:/|\.\w+$|$)"
    try:
        return re.compile(text)
    except re.error as error:
        raise SettingsError(
            f"--subject {text!r} is not a regular expression ({error.msg}). Write one such as "
            "'^(P\\d+)', or a name such as '{subject}_*'."
        ) from None


def assign_subjects(found: Findings, tables: list[Path], pattern: re.Pattern[str] | None) -> None:
    if pattern:
        for night in found.nights:
            night.subject, night.subject_source = _matched(found, night, pattern), "--subject"
    else:
        _from_paths(found)
    listed: list[set[Night]] = []
    for table in tables:
        try:
            rows = list(read_participants(found.root / table))
            listed.append(_from_table(found, table, rows, not pattern))
        except InputError as error:
            found.remark("Tables of participants that cannot be read", table, error)
    spellings: dict[str, str] = {}
    groups: dict[str, str] = {}
    for night in found.nights:
        night.subject = spellings.setdefault(fold(night.subject), night.subject)
        if group := night.details.get("group"):
            night.details["group"] = groups.setdefault(fold(group), group)
        if listed and not any(night in nights for nights in listed):
            found.remark("Recordings that no table of participants lists", night.path)
    _remark_on_shared_ids(found)
    _remark_on_bids_folders(found)


def _remark_on_shared_ids(found: Findings) -> None:
    """`K7_001` and `K7_002` may be the nights of K7, or two people of the site K7."""
    subjects = defaultdict(set)
    for night in found.nights:
        guessed = night.subject_source.startswith(("the file's name", "the folder's name"))
        match = _ID_THEN_NUMBER.fullmatch(night.subject)
        if guessed and match and names.is_of_a_person(match[1]):
            subjects[fold(match[1])].add(night.subject)
    for start, alike in subjects.items():
        if len(alike) > 1 and (len(alike) <= _MOST_NIGHTS or names.is_one_of(_PERSON, start)):
            heading = "Taken for different people, but they may be the nights of one"
            found.remark(heading, _first_few(alike))


def _remark_on_bids_folders(found: Findings) -> None:
    """Every BIDS data set counts from `sub-01`, but one study may also fill several folders."""
    folders = defaultdict(set)
    for night in found.nights:
        if night.subject_source == "BIDS names":
            above = takewhile(lambda part: not part.startswith("sub-"), night.path.parent.parts)
            folders[night.subject].add(Path(*above).as_posix())
    for subject, places in folders.items():
        if len(places) > 1:
            heading = "One name in several BIDS folders, taken for one person"
            found.remark(heading, subject, _first_few(places))


def _first_few(texts: set[str]) -> str:
    return ", ".join(sorted(texts)[:_MOST_NIGHTS]) + (", ..." if len(texts) > _MOST_NIGHTS else "")


def _matched(found: Findings, night: Night, pattern: re.Pattern[str]) -> str:
    for text in (night.path.name, night.path.as_posix(), night.path.stem):
        if match := pattern.search(text):
            parts = [match["subject"]] if "subject" in pattern.groupindex else match.groups()
            if subject := "_".join(filter(None, parts or [match[0]])).strip(" /"):
                return subject
    cause = "the pattern of --subject finds no subject in its name or its path"
    raise InputError(
        found.root / night.path, cause, "Change the pattern so that it fits every file"
    )


def _from_paths(found: Findings) -> None:
    unknown = [night for night in found.nights if not _from_data_set(night)]
    for night in unknown:
        name = names.core_name(night.path)
        night.subject = name if night.is_wakefulness_test else _without_visit(name)
        night.subject_source = "the file's name" + (
            "" if night.subject == name else ", less its visit"
        )
    unknown = [night for night in unknown if not night.is_wakefulness_test]
    _shorten_to_ids(unknown)
    places = {night: _place(night) for night in unknown}
    by_name = defaultdict(list)
    for night in unknown:
        by_name[fold(night.subject)].append(night)
    for namesakes in by_name.values():
        _tell_namesakes_apart(found, {night: places[night] for night in namesakes})


def _from_data_set(night: Night) -> bool:
    for data_set, pattern in _DATA_SETS.items():
        if match := pattern.fullmatch(names.core_name(night.path)):
            night.subject, night.subject_source = "-".join(match.groups()), f"{data_set} names"
            shorter = _without_visit(night.subject)
            if names.is_of_a_person(shorter) and night.subject.startswith(f"{shorter}-"):
                night.subject = shorter  # as in `sub-01-night2`
            return True
    return False


def _without_visit(name: str) -> str:
    name = _VISIT.sub("", name).strip(names.SEPARATORS)
    shorter = _SHORT_VISIT.sub("", name).strip(names.SEPARATORS)
    return shorter if names.is_of_a_person(shorter) else name  # `n1` alone is a person


def _shorten_to_ids(nights: list[Night]) -> None:
    """`P01_a` and `P01_b`, or `P01_1` and `P01_2`, are one person if such sets are all small."""
    ids = {}
    for night in nights:
        match = _ID_THEN_MORE.fullmatch(night.subject) or _PERSON_AND_STUDY.fullmatch(night.subject)
        match = match or _PERSON_AND_TEST.fullmatch(night.subject)
        rest = names.tokens(night.subject[match.end(1) :]) if match else []
        grouped = any(names.is_one_of(names.GROUP, token) for token in rest)
        if match and names.is_of_a_person(match[1]) and not grouped:
            ids[night] = match[1]
    ids |= _counted_nights(nights)
    begun = set(map(fold, ids.values()))
    for night in nights:  # `P01_10` goes on from `P01_9`
        if (match := _PERSON_AND_LATE_NIGHT.fullmatch(night.subject)) and fold(match[1]) in begun:
            ids[night] = match[1]
    counts = Counter((night.path.parent, fold(ids.get(night, night.subject))) for night in nights)
    everywhere = Counter(fold(ids.get(night, night.subject)) for night in nights)
    for night, person in ids.items():
        ends_in_words = re.fullmatch(r"[ _.-]\D+", night.subject[len(person) :])
        few = counts[night.path.parent, fold(person)] <= _MOST_NIGHTS
        few = few or names.is_one_of(_PERSON, person)
        if few and (ends_in_words or everywhere[fold(person)] > 1):
            night.subject, night.subject_source = person, "the start of the file's name"


def _counted_nights(nights: list[Night]) -> dict[Night, str]:
    """`P01_001` and `P01_002` are one person, unless the counter runs as high as one of people."""
    found = {n: match for n in nights if (match := _PERSON_AND_COUNTER.fullmatch(n.subject))}
    too_high = {fold(match[1]) for match in found.values() if int(match[2]) > _MOST_NIGHTS}
    return {night: match[1] for night, match in found.items() if fold(match[1]) not in too_high}


def _place(night: Night) -> list[str]:
    """The folders that may tell namesakes apart. One that names the person becomes the subject."""
    parts = (_VISIT.sub("", part).strip(names.SEPARATORS) for part in night.path.parent.parts)
    folders = [part for part in parts if part and not names.is_one_of(_NOBODYS_FOLDER, part)]
    if _ends_in_a_nights_folder(folders, night.subject) and folders.pop() == night.subject:
        night.subject = ""
    if folders and _is_persons_folder(folders[-1], night.subject):
        night.subject, night.subject_source = folders.pop(), "the folder's name"
    if not night.subject:
        night.subject, night.subject_source = night.id, "the file's name"
    return folders


def _ends_in_a_nights_folder(folders: list[str], name: str) -> bool:
    """As in `P01/2/psg.edf`, ISRUC's `7/2/2.rec`, or `V2/P01.edf`."""
    if not folders:
        return False
    *above, folder = folders
    if name not in ("", folder):
        return names.is_of_a_person(name) and names.is_one_of(r"[nvtd]0?\d", folder)
    if above and names.is_one_of(_PERSON, above[-1]):
        return names.is_one_of(r"[nvtd]?\d\d?", folder)
    is_night = names.is_one_of(r"0?\d|[nvtd]\d\d?", folder)
    return is_night and bool(above) and names.is_of_a_person(above[-1])


def _is_persons_folder(folder: str, name: str) -> bool:
    if not name or fold(name) == fold(folder):
        return not names.is_one_of(names.GROUP, folder)
    if re.fullmatch(rf"{re.escape(folder)}[ _.-]\D.*", name, re.I):
        return not names.is_one_of(names.GROUP, folder)
    if names.is_one_of(_PERSON, folder):
        return not names.is_one_of(_PERSON, name)
    is_night = not re.search(r"\d", name) or names.is_one_of(r"[nvtd]\d\d?", name)
    return (
        is_night
        and bool(re.fullmatch(r"[^\W\d]*[ _-]?\d+", folder))
        and names.is_of_a_person(folder)
    )


def _tell_namesakes_apart(found: Findings, places: dict[Night, list[str]]) -> None:
    """`control/01` and `patient/01` are two people, where `night1/01` and `night2/01` are one."""
    distinct = {tuple(map(fold, place)) for place in places.values()}
    depth = 0
    while len({place[max(len(place) - depth, 0) :] for place in distinct}) < len(distinct):
        depth += 1
    name = next(iter(places)).subject
    for night, place in places.items():
        folders = place[max(len(place) - depth, 0) :]
        night.subject = names.safe_name("_".join([*folders, night.subject]))
    if depth:
        subjects = ", ".join(sorted({night.subject for night in places}))
        found.remark("One name in several folders, taken for different people", name, subjects)


def _from_table(
    found: Findings, table: Path, rows: list[Participant], may_merge: bool
) -> set[Night]:
    """The nights that it lists. It can make one person of two subjects, and never two of one."""
    by_name, listed = defaultdict(list), set()
    for row in rows:
        by_name[_key(row.name)].append(row)
    for column, cell in {k: cell for row in rows for k, cell in row.unread.items()}.items():
        found.remark(_LEFT_BLANK, table, f"values of `{column}` such as {quoted(cell)}")
    nights = [night for night in found.nights if night.path.is_relative_to(table.parent)]
    subjects = defaultdict(set)  # that names and folders gave to each person of the table
    for night in nights or found.nights:
        known_as = _known_as(night, table, rows[0].names_a_file) if rows else []
        if own := next((by_name[key] for key in map(_key, known_as) if key in by_name), None):
            listed.add(night)
            own = [row for row in own if row.name in known_as] or own  # as `07` beside `7`
            cells = _agreed(found, night, own)
            if (person := cells.pop("person", "")) and may_merge:
                subjects[person].add(night.subject)
            night.details |= cells
    people: dict[str, str] = {}  # by subject
    for person, together in subjects.items():
        linked = {people[subject] for subject in together if subject in people}
        together.update(subject for subject in people if linked and people[subject] in linked)
        people |= dict.fromkeys(together, person)
    others = {fold(night.subject) for night in found.nights if night.subject not in people}
    for night in (night for night in found.nights if night.subject in people):
        person, column = people[night.subject], rows[0].column
        stands_alone = (column == "subject" or not person.isdecimal()) and fold(
            person
        ) not in others
        night.subject = person if stands_alone else f"{column}-{person}"
        night.subject_source = f"the column `{column}` of {table.as_posix()}"
    return listed


def _known_as(night: Night, table: Path, by_file: bool) -> list[str]:
    """What a table may call the night, the most telling first."""
    path = night.path
    within = path.relative_to(table.parent) if path.is_relative_to(table.parent) else path
    known = [night.id, within.as_posix(), path.as_posix(), path.name, path.stem]
    if not by_file and path.parent.name:  # `P07/2.edf` is a second night, and not of person 2
        own = names.tokens(night.subject)[-1:]
        known = [x for x in known if not names.is_one_of(r"\d\d?", x) or names.tokens(x) == own]
    return [*known, night.subject]


def _agreed(found: Findings, night: Night, rows: list[Participant]) -> dict[str, str]:
    """Several rows under one name may be of other visits, or of namesakes."""
    values: dict[str, dict[str, str]] = defaultdict(dict)  # by column and spelling
    for row in rows:
        for column, cell in {**row.details, "person": row.person}.items():
            if cell:
                values[column].setdefault(fold(cell), cell)
    if differing := [column for column, cells in values.items() if len(cells) > 1]:
        found.remark(_LEFT_BLANK, night.path, f"its rows differ in {' and '.join(differing)}")
    return {k: cell for k, cells in values.items() if k not in differing for cell in cells.values()}


def _key(name: str) -> str:
    """A spreadsheet turns 007 into 7, and pandas may write that as 7.0."""
    key = fold(name).removeprefix("sub-")
    return number[1] if (number := re.fullmatch(r"0*(\d+)(?:\.0)?", key)) else key
