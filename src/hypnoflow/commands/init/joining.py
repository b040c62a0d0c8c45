"""Which files are one recording: an EDF for each channel, or a night that was split."""

import re
from collections import defaultdict
from itertools import combinations, pairwise
from pathlib import Path

from hypnoflow.commands.init import names
from hypnoflow.commands.init.findings import Findings, Night
from hypnoflow.errors import InputError
from hypnoflow.io.clock import DAY_S, is_placeholder
from hypnoflow.io.recording import joined
from hypnoflow.io.recording.base import Recording
from hypnoflow.io.recording.open import open_recording
from hypnoflow.io.recording.parts import is_part_list, read_parts
from hypnoflow.stages import STAGING_EPOCH_S

_NAMED_PART = re.compile(
    r"(?:(?:^|[ _.-]+|(?<=\d))"
    r"(?:(?:part|teil|segment|seg|split|chunk)[ _-]?(?:\d{1,3}|[a-h])"
    r"|cont(?:d|inued)?|restart)|[ _-]*\[\d{1,3}\])(?=$|[ _.-])",
    re.I,
)
_COUNTER = re.compile(
    rf"_run-\d+|[ _.-]+(?:pt|file)[ _-]?\d\d?$"
    rf"|(?:^|[ _.-]+)(?:{names.DATE}|\d{{1,4}}|\d{{6}}|[a-h])$| ?\(\d\d?\)$|(?<=\d)[a-h]$",
    re.I,
)
_LEFT_OUT = "Files of one channel that were left out"
_SENSOR = r"eeg|eog|emg|ecg|ekg|exg|resp|acc|ppg|aux"
_CHANNEL_NUMBER = re.compile(r"(?<![a-z])ch(?:an(?:nel)?)?[ _-]?\d+", re.I)
# A counter alone may number naps or people, so the pause must be short.
_PAUSE_OF_ONE_PERSON_S, _PAUSE_OF_ANYONE_S = 3600, 600


def find_nights(found: Findings, paths: list[Path]) -> list[Night]:
    listed = _listed_parts(found.root, paths)
    paths = [path for path in paths if (found.root / path).resolve() not in listed]
    nights = _with_pieces_joined(found, _with_channels_joined(found, paths))
    ids = names.recording_ids([night.path for night in nights])
    for night in nights:
        night.id = ids[night.path]
        if night.parts:
            files = ", ".join(part.name for part in night.parts)
            found.remark("Files that were joined into one recording", night.id, files)
    return sorted(nights, key=lambda night: night.path)


def _listed_parts(root: Path, paths: list[Path]) -> set[Path]:
    """The files that a table of parts has joined already."""
    listed = set()
    for path in paths:
        try:
            if is_part_list(root / path):
                listed |= {part.signals.resolve() for part in read_parts(root / path)}
        except InputError:
            continue  # it is reported when it is opened
    return listed


def _with_channels_joined(found: Findings, paths: list[Path]) -> list[Night]:
    """Files whose names differ only by their channels, and which start and end together."""
    zmax_folders = {path.parent for path in paths if path.stem in ("EEG L", "EEG R")}
    groups: dict[object, list[Night]] = defaultdict(list)
    for path in paths:
        of_zmax = path.parent in zmax_folders and not re.search(r"\d", path.stem)
        try:
            recording = open_recording(found.root / path)
        except InputError as error:
            if of_zmax and not path.stem.startswith("EEG"):
                found.remark(_LEFT_OUT, path, error)
                continue
            found.remark(
                "Recordings that cannot be read, and will be reported as such", path, error
            )
            groups[path].append(Night(path, None))
            continue
        name = "" if of_zmax and len(recording.channels) == 1 else _without_channels(recording)
        groups[path.parent, name].append(Night(path, recording))
    nights, taken = [], set(paths)
    for key, group in groups.items():
        if key == (group[0].path.parent, "") and group[0].path.parent in zmax_folders:
            group = _without_odd_channels(found, group)
        files = [night.recording for night in group if night.recording]
        if len(files) > 1 and all(_run_together(a, b) for a, b in combinations(files, 2)):
            name = min(map(_without_channels, files), key=len)
            group = _joined(found, group, name, taken)
        nights += group
    return nights


def _without_odd_channels(found: Findings, group: list[Night]) -> list[Night]:
    """A ZMax file of another length, or with a label that repeats, must not cost the EEG."""
    kept: list[Night] = []
    for night in sorted(group, key=lambda night: not night.path.stem.startswith("EEG")):
        files = [other.recording for other in kept if other.recording]
        if night.recording and all(_run_together(file, night.recording) for file in files):
            kept.append(night)
        else:
            why = "its start, length or label does not fit the other channels"
            found.remark(_LEFT_OUT, night.path, why)
    return kept


def _without_channels(recording: Recording) -> str:
    name = _CHANNEL_NUMBER.sub("", recording.path.stem)
    labels = [names.tokens(channel.label) for channel in recording.channels[:8]]
    spelled = [r"[\W_]*0*".join(map(re.escape, label)) for label in labels if label]
    for word in (*sorted(spelled, key=len, reverse=True), _SENSOR):
        name = re.sub(rf"(?:^|[ _.-]+)(?:{word})(?=$|[ _.-])", "", name, flags=re.I)
    return name.strip(names.SEPARATORS)


def _run_together(first: Recording, second: Recording) -> bool:
    as_long = abs(first.end_s - second.end_s) <= max(STAGING_EPOCH_S, first.end_s / 100)
    return as_long and joined.are_simultaneous(first, second)


def _with_pieces_joined(found: Findings, nights: list[Night]) -> list[Night]:
    """Files whose names differ only by a counter, and which follow each other by their clocks."""
    groups: dict[object, list[Night]] = defaultdict(list)
    for night in nights:
        readable = night.recording and not night.is_wakefulness_test
        key = night.path.parent, _without_counter(night.path), night.path.suffix.lower()
        groups[key if readable else night.path].append(night)
    result, taken = [], {night.path for night in nights}
    for group in groups.values():
        group.sort(key=_order)
        runs = [group[:1]]
        for before, night in pairwise(group):
            if _follows(before, night):
                runs[-1].append(night)
                continue
            runs.append([night])
            if _NAMED_PART.search(night.path.stem):
                why = f"by its start time or channels, it does not continue {before.path.name}"
                found.remark("Named like parts of a night, but not joined", night.path, why)
        for run in runs:
            name = _without_counter(run[0].path) if len(runs) == 1 else run[0].path.stem
            result += _joined(found, run, name, taken) if run[1:] else run
    return result


def _without_counter(path: Path) -> str:
    name = names.core_name(path)
    without = _NAMED_PART.sub("", name)
    return (_COUNTER.sub("", name) if without == name else without).strip(names.SEPARATORS)


def _order(night: Night) -> tuple[str, list[str]]:
    """By start where the date is true. A wiped date would put the hours after midnight first."""
    start = night.recording and night.recording.start
    dated = start and not is_placeholder(start.date())
    return str(start) if dated else "", [t.zfill(20) for t in names.tokens(night.path.stem)]


def _follows(before: Night, after: Night) -> bool:
    if before.recording is None or after.recording is None:
        return False
    first, second = ({c.label for c in r.channels} for r in (before.recording, after.recording))
    pause = joined.pause_between(before.recording, after.recording)
    if pause is None or len(first & second) < len(first | second) / 2:
        return False
    if _NAMED_PART.search(after.path.stem):
        return -joined.ROUNDING_S <= pause <= joined.LONGEST_PAUSE_S
    shared = _without_counter(after.path)
    if re.search(rf"(?<![a-z])(?:nap|mslt|mwt|{names.GROUP})$", shared, re.I):
        return False
    start, lasts = before.recording.start, before.recording.end_s + pause + after.recording.end_s
    if start and is_placeholder(start.date()) and lasts > DAY_S:
        return False  # without dates, any recording of a whole day seems to continue any other
    of_one_person = names.is_of_a_person(shared or after.path.parent.name)
    longest = _PAUSE_OF_ONE_PERSON_S if of_one_person else _PAUSE_OF_ANYONE_S
    return -joined.ROUNDING_S <= pause <= longest


def _joined(found: Findings, nights: list[Night], name: str, taken: set[Path]) -> list[Night]:
    """One night under the shared name, or the same nights if they cannot be joined after all."""
    parts = [part for night in nights for part in night.parts or [night.path]]
    path = nights[0].path.with_name(f"{name or 'recording'}{nights[0].path.suffix}")
    if path in taken and path not in (night.path for night in nights):
        path = nights[0].path
    try:
        files = [open_recording(found.root / part) for part in parts]
        recording = joined.join(found.root / path, files)
    except InputError as error:
        found.remark("Named like parts of a night, but not joined", path, error)
        return nights
    taken.add(path)
    return [Night(path, recording, parts)]
