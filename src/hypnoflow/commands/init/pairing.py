"""Which recording a scoring belongs to, by the names of files and folders.

The numbers in two names must agree. Words may differ, unless they tell visits or groups apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from hypnoflow.commands.init import names
from hypnoflow.io.scoring.words import names_a_program

_SCORER = re.compile(
    r"(?<![a-z])(?:scorer|rater|expert|reader|tech)[ _-]?(\d{1,2}|[a-z])(?![a-z\d])"
    r"|(?<=[ _.-])scoring(\d)(?!\d)",
    re.I,
)
_NEUTRAL = (
    rf"{names.ROLE}|sleep|data|export(?:ed|s)?|manual|visual|human|consensus|aasm|rk|xmls?|txt"
)
_NO_NUMBER = re.compile(r"(?<![a-z\d])\d{1,2}(?:s|sec)(?![a-z])|r&k|\.edf", re.I)
_VERSION = re.compile(r"[ _.-](?:version|ver|rev|final)[ _-]?\d$", re.I)
_BIDS_SCORING = re.compile(r"(?:scoring|staging|hypnogram|scorer)(\d?)$", re.I)
_SYNONYMS = (
    ("s", "sub", "subj", "subject"),
    ("p", "pt", "pat", "patient", "participant"),
    ("n", "night"),
    ("v", "visit"),
    ("s", "ses", "sess", "session"),
)
_CONDITION = f"{names.VISIT}|{names.GROUP}"


class Match(NamedTuple):
    """The best match sorts first."""

    distance: tuple[int, ...]  # in words of the names, in their spelling, and in folders
    scorer: str  # as the name numbers several scorers
    scoring: Path
    guessed: bool = False  # the names allow the pair, but do not show it


class _Number(NamedTuple):
    word: str  # the one before it, as in `night2`
    value: str


@dataclass(frozen=True)
class _Name:
    path: Path
    tokens: tuple[str, ...]
    folders: tuple[tuple[str, ...], ...]
    date: str
    scorer: str = ""

    @cached_property
    def words(self) -> set[str]:
        """Those that say something, other than the word before a number."""
        after = [*self.tokens[1:], ""]
        alone = (t for t, n in zip(self.tokens, after, strict=False) if not n.isdecimal())
        return {t for t in alone if not t.isdecimal() and not _is_neutral(t)}

    @cached_property
    def everything(self) -> set[str]:
        return {token for part in (*self.folders, self.tokens) for token in part}

    @cached_property
    def numberings(self) -> list[list[_Number]]:
        """The name's numbers, then the same after those of one folder, of two, and so on."""
        found, later = [_numbers(self.tokens)], self.tokens
        for folder in reversed(self.folders):
            if later[: len(folder)] != folder and _numbers(folder):
                found.append(_numbers(folder) + found[-1])
                later = folder
        return found


def pair(recordings: list[Path], scorings: list[Path]) -> dict[Path, list[Match]]:
    """Each recording's possible scorings, the best first. Only BIDS lets recordings share one."""
    cohort = _Cohort([_parsed(path) for path in recordings], [_parsed(p, True) for p in scorings])
    matches = defaultdict(list)
    for scoring in cohort.scorings:
        find = cohort.of_bids if cohort.is_bids_table(scoring.path) else cohort.by_name
        for recording, match in find(scoring):
            matches[recording].append(match)
    return {recording: sorted(found) for recording, found in matches.items()}


def contradicts(recording: Path, scoring: Path) -> bool:
    """Whether a scoring's name says that it is of another person, group or visit."""
    night, stages = _parsed(recording), _parsed(scoring, True)
    if _has_other_condition(night, stages) or (night.date and stages.date not in ("", night.date)):
        return True
    for number in stages.numberings[0]:
        rivals = [n.value for n in night.numberings[-1] if _are_alike(n.word, number.word)]
        is_visit = names.is_one_of(names.NUMBERED_VISIT, number.word)
        if is_visit and not any(n.word == number.word for n in night.numberings[-1]):
            rivals = ["1"]
        if rivals and number.value not in rivals:
            return True
    return len(stages.numberings[0]) > max(len(night.numberings[-1]), 1)


class _Cohort:
    def __init__(self, recordings: list[_Name], scorings: list[_Name]) -> None:
        self.scorings = scorings
        self._lab_words = _shared(recordings) | _shared(scorings)
        self._telling = {word for name in recordings for word in name.words} - self._lab_words
        self._folders = {folder for name in recordings for folder in name.folders}
        self._stems = {(name.path.parent, name.tokens) for name in scorings}
        self._counts_nights = any(_counter(name) for name in recordings)
        self._by_key: dict[object, list[_Name]] = defaultdict(list)
        self._by_subject: dict[str, list[_Name]] = defaultdict(list)
        self._by_token: dict[str, list[_Name]] = defaultdict(list)
        for name in recordings:
            for token in name.everything:
                self._by_token[token].append(name)
            for key in chain(*_keys(name)):
                self._by_key[key].append(name)
            if names.is_bids(name.path):
                self._by_subject[_entities(name.path).get("sub", "")].append(name)

    def is_bids_table(self, path: Path) -> bool:
        return path.stem.endswith("_events") and _entities(path).get("sub") in self._by_subject

    def of_bids(self, scoring: _Name) -> list[tuple[Path, Match]]:
        """A table of events holds for each recording that has all its entities."""
        wanted = _entities(scoring.path)
        scorer, kind = wanted.pop("desc", ""), wanted.pop("acq", "")
        if suffix := _BIDS_SCORING.search(kind):
            kind, scorer = kind[: suffix.start()], suffix[1] or scorer
        wanted |= {"acq": kind} if kind and not names_a_program(kind) else {}
        matches = []
        for recording in self._by_subject[wanted["sub"]]:
            entities = _entities(recording.path)
            further = entities.keys() - wanted.keys()
            fits = wanted.items() <= entities.items() and not further & {"ses", "run"}
            if fits and not self._in_other_folder(recording, scoring):
                matches.append((recording.path, Match((len(further),), scorer, scoring.path)))
        return matches

    def by_name(self, scoring: _Name) -> list[tuple[Path, Match]]:
        """The one recording that fits best, if there is just one."""
        for name in (scoring, *self._as_of_a_scorer(scoring)):
            for keys in _keys(name):
                near = {r.path: r for r in self._near(name, keys)}
                found = sorted((m, path) for path, r in near.items() if (m := self._match(r, name)))
                if found:
                    (best, path), *others = found
                    tied = others and others[0][0].distance == best.distance
                    return [] if tied else [(path, best)]
        return []

    def _near(self, scoring: _Name, keys: set[object]) -> Iterable[_Name]:
        """The recordings with one of the keys, less most of those that cannot match."""
        by_key = [self._by_key.get(key, []) for key in keys]
        folders = (folder for folder in scoring.folders if folder in self._folders)
        needed = [self._by_token[word] for word in chain(scoring.words & self._telling, *folders)]
        if needed and len(fewest := min(needed, key=len)) < sum(map(len, by_key)):
            return (name for name in fewest if any(keys & own for own in _keys(name)))
        return chain(*by_key)

    def _as_of_a_scorer(self, scoring: _Name) -> list[_Name]:
        """ISRUC's `7_1` and `7_2` are two scorers of `7`, but `7_2` alone may be a second night."""
        counter, rest = _counter(scoring), scoring.tokens[:-1]
        has_first = (scoring.path.parent, (*rest, "1")) in self._stems
        if not counter or not has_first or self._counts_nights:
            return []
        return [replace(scoring, tokens=rest, scorer=counter)]

    def _match(self, recording: _Name, scoring: _Name) -> Match | None:
        if recording.date and scoring.date and recording.date != scoring.date:
            return None
        lacking, extra = recording.words - scoring.everything, scoring.words - recording.everything
        distance = len(lacking) + len(extra) + (recording.date != scoring.date)
        lacking, extra = lacking - self._lab_words, extra - self._lab_words
        if extra & self._telling or any(len(word) == 1 for word in lacking | extra):
            return None
        numbered = bool(scoring.numberings[0] or recording.numberings[0])
        named = recording.words & scoring.everything or scoring.words & recording.everything
        if not numbered and lacking and extra:
            return None
        if not numbered and not named and (lacking or extra):
            return None
        if not self._numbers_agree(recording, scoring) or self._in_other_folder(recording, scoring):
            return None
        if _has_other_condition(recording, scoring):
            return None
        if any(names.is_one_of(_CONDITION, word) for word in lacking):
            return None
        beside = recording.path.parent == scoring.path.parent
        apart = len(set(recording.folders) ^ set(scoring.folders)) + (not beside)
        spelling = recording.tokens != scoring.tokens
        return Match((distance, spelling, apart), scoring.scorer, scoring.path, bool(extra))

    def _numbers_agree(self, recording: _Name, scoring: _Name) -> bool:
        """A name may take its first numbers from its folders, but none of a name's may be left."""
        for first in recording.numberings:
            for second in scoring.numberings:
                alike = len(first) == len(second) and all(
                    a.value == b.value
                    and (_are_alike(a.word, b.word) or self._are_labs(a.word, b.word))
                    for a, b in zip(first, second, strict=True)
                )
                if alike:
                    return True
        return False

    def _are_labs(self, *words: str) -> bool:
        return all(word in self._lab_words and len(word) > 2 for word in words)

    def _in_other_folder(self, recording: _Name, scoring: _Name) -> bool:
        path = " ".join(
            ["", *(t for part in (*recording.folders, recording.tokens) for t in part), ""]
        )
        return any(
            f" {' '.join(folder)} " not in path and (folder in self._folders or _numbers(folder))
            for folder in scoring.folders
        )


def _parsed(path: Path, is_scoring: bool = False) -> _Name:
    """Without the words for roles and, in a scoring's, for its scorer, program and epoch length."""
    scorer, parts = "", []
    date = re.search(names.DATE, path.stem)
    for text in (*path.parent.parts, re.sub(names.DATE, " ", names.core_name(path))):
        if is_scoring:
            if found := _SCORER.search(text):
                scorer = (found[1] or found[2]).lower()
            text = _VERSION.sub("", _SCORER.sub(" ", text))
        parts.append(names.tokens(_NO_NUMBER.sub(" ", text)))
    folders = [tuple(t for t in part if not _is_neutral(t)) for part in parts[:-1]]
    dated = "".join(re.findall(r"\d", date[0]))[:8] if date else ""
    return _Name(path, tuple(parts[-1]), tuple(filter(None, folders)), dated, scorer)


def _is_neutral(token: str) -> bool:
    return names.is_one_of(_NEUTRAL, token) or token == "night"


def _numbers(tokens: tuple[str, ...]) -> list[_Number]:
    return [
        _Number("" if before.isdecimal() or names.is_one_of(_NEUTRAL, before) else before, token)
        for before, token in zip(("", *tokens), tokens, strict=False)
        if token.isdecimal()
    ]


def _are_alike(first: str, second: str) -> bool:
    """`s1`, `subject1` and `1` can be one person, and `n2` and `night2` one night."""
    synonyms = any(first in words and second in words for words in _SYNONYMS)
    return synonyms or first == second or not first or not second


def _has_other_condition(recording: _Name, scoring: _Name) -> bool:
    foreign = scoring.everything - recording.everything
    return any(names.is_one_of(_CONDITION, token) for token in foreign)


def _counter(name: _Name) -> str:
    """The last digit of a name such as `P01_2`."""
    found = re.search(r"\d[ _.-](\d)$", names.core_name(name.path))
    return found[1] if found else ""


def _keys(name: _Name) -> list[set[object]]:
    """What two names that can match have in common, the most telling first."""
    numberings = filter(None, reversed(name.numberings))
    keys: list[set[object]] = [{tuple(n.value for n in numbers)} for numbers in numberings]
    if not name.numberings[0]:
        keys.append({name.path.parent, name.folders, *name.words, *chain(*name.folders[-1:])})
    return keys


def _shared(files: Iterable[_Name]) -> set[str]:
    """The words that all files of one type have, if there are several."""
    kinds = defaultdict(list)
    for name in files:
        kinds[name.path.suffix.lower()].append(set(name.tokens))
    counts = [(Counter(t for tokens in kind for t in tokens), len(kind)) for kind in kinds.values()]
    return {t for count, size in counts for t in count if count[t] == size > 1 and t.isalpha()}


def _entities(path: Path) -> dict[str, str]:
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_]+)", path.stem.lower()))
