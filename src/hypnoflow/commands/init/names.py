"""What the words in the names of files and folders stand for, and ids made from them."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

from hypnoflow.io.limits import MAX_ID_BYTES
from hypnoflow.io.text import fold

# What a file is, as opposed to whose it is.
ROLE = (
    r"psg|eeg|raw|edfs?|rec|recordings?|signals?|base|nsrr|profusion|events|hypno(?:gram)?s?|hyp"
    r"|sleep[ _-]?(?:scoring|profile|stages?|staging)|stag(?:es?|ing)|scor(?:ings?|es|ed)"
    r"|annot(?:ations?)?|labels|stg|allscore"
)
# One of a person's several recordings, by its number or by a word alone.
NUMBERED_VISIT = (
    r"night|nacht|nuit|noche|notte|ses|sess|session|visit|run|day|week|month|year|nap|wave|exam"
    r"|timepoint|part|follow-?up|fu"
)
VISIT = (
    r"baseline|follow-?up|pre|post|before|after|nap|adaptation|habituation|screening|recovery"
    r"|deprivation|retest|placebo|drug|verum|sham|stim|treatment|diagnostic|titration|cpap"
    r"|first|second|third|repeat|morning|evening"
)
# What several people share.
GROUP = (
    r"controls?|ctrl|ctl|hc|healthy|patients?|cases?|young|old|elderly|male|female|men|women"
    r"|insomnia|apno?ea|osa|narcolepsy"
)
NUMBERED_GROUP = r"site|cent(?:re|er)|lab|study|cohort|(?:sub)?group|batch|arm|exp|set|ss|tr|te|bed"
DATE = (
    r"(?<!\d)(?:(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])[-_.]?[0-3]\d"
    r"|[0-3]\d[-_.][0-3]\d[-_.](?:19|20)\d\d)"
    r"(?:[-_ T]?[0-2]\d[-_.h]?[0-5]\d(?:[-_.]?[0-5]\d)?)?(?!\d)"
)
SEPARATORS = " _.-"

_FINAL_ROLE = re.compile(rf"(?:^|[ _.-]+)(?:{ROLE})$", re.I)
_SLEEP_EDF = re.compile(r"(S[CT][47]\d\d\d)[A-Z][A-Z0-9]", re.I)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def core_name(path: Path) -> str:
    """A file's name without the words for its role: `SN001_sleepscoring.edf` gives `SN001`."""
    if is_bids(path):  # in `acq-psg_eeg`, psg is no role
        return re.sub(r"_(eeg|ieeg|psg|events)$", "", _without_role(path.stem, "_"))
    name = _without_role(path.stem, SEPARATORS)
    sleep_edf = _SLEEP_EDF.fullmatch(name)  # the last letter stands for the scorer
    return sleep_edf[1] if sleep_edf else name


def is_bids(path: Path) -> bool:
    return path.name.startswith("sub-") and "_" in path.stem


def tokens(name: str) -> list[str]:
    """The words in one case, and the numbers without leading zeros: `P01Night2` has four."""
    found = re.findall(r"[^\W\d_]+|[0-9]+", fold(_CAMEL.sub(" ", name)))
    return [str(int(token)) if token.isdecimal() else token for token in found]


def is_one_of(words: str, token: str) -> bool:
    return bool(re.fullmatch(words, token, re.I))


def is_of_a_person(name: str) -> bool:
    """Whether it has a number that is neither a year nor that of a site or a group."""
    rest = re.sub(rf"(?<![a-z])(?:{NUMBERED_GROUP})[ _-]?\d+", "", name, flags=re.I)
    return bool(re.search(r"\d", re.sub(r"^(?:19|20)\d\d$", "", rest)))


def recording_ids(recordings: list[Path]) -> dict[Path, str]:
    """Safe ids that differ by more than case, with as many folders in front as that takes."""
    parts = {p: [part for part in (*p.parent.parts, core_name(p)) if part] for p in recordings}
    depth = dict.fromkeys(recordings, 1)
    for _ in range(1 + max(map(len, parts.values()), default=0)):
        ids = {p: safe_name("_".join(parts[p][-depth[p] :]) or p.stem) for p in recordings}
        counts = Counter(map(fold, ids.values()))
        depth = {p: depth[p] + (counts[fold(ids[p])] > 1) for p in recordings}
    taken: set[str] = set()
    for path, name in ids.items():
        number = 1
        while fold(ids[path]) in taken:
            number += 1
            ids[path] = f"{name}_{number}"
        taken.add(fold(ids[path]))
    return ids


def safe_name(name: str) -> str:
    safe = re.sub(r"[^\w.+-]+", "_", unicodedata.normalize("NFC", name)).strip("._+-")
    return safe.encode()[: MAX_ID_BYTES - 8].decode(errors="ignore").rstrip(".") or "recording"


def _without_role(name: str, separators: str) -> str:
    while (role := _FINAL_ROLE.search(name)) and (role.start() == 0 or role[0][0] in separators):
        name = name[: role.start()]
    return name
