"""A recording staged by the pretrained classifiers: as YASA would, and averaged over its leads."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypnoflow.pretrained.classifier import classify
from hypnoflow.pretrained.context import (
    WHOLE_NIGHT,
    Reading,
    lead_inputs,
    readings,
    time_inputs,
    wholeness,
)
from hypnoflow.pretrained.features import Floats
from hypnoflow.pretrained.leads import (
    LASTING,
    best_first,
    coverage_weight,
    lead_weight,
    named_leads,
)
from hypnoflow.pretrained.plausibility import doubts_of_eeg
from hypnoflow.pretrained.reading import choose_leads, read_features
from hypnoflow.signals.screening import Screened
from hypnoflow.stages import STAGES

_MIN_EPOCHS = 4  # of a lead, which are the two minutes below which a recording is excluded


class Person(NamedTuple):
    """The classifiers use these only if both are known."""

    age: float | None = None
    sex: str | None = None


@dataclass(frozen=True)
class Pretrained:
    """Every array has a row per epoch of the recording, and NaN where that was not staged."""

    onset: NDArray[np.float64]
    leads: NDArray[np.str_]  # the EEG leads, best first, and then the others
    kinds: NDArray[np.str_]
    features: Floats  # leads by epochs by FEATURES
    plain: Floats  # the probabilities of STAGES from the best lead, as YASA gives them
    averaged: Floats
    unlike_a_night: str = ""  # why, if it is
    unlike_an_adult: str = ""
    # The leads that a cohort or a model asked for. They have no say in the probabilities.
    asked_leads: NDArray[np.str_] = field(default_factory=lambda: np.empty(0, str))
    asked_kinds: NDArray[np.str_] = field(default_factory=lambda: np.empty(0, str))
    asked_features: Floats = field(default_factory=lambda: np.empty(0, np.float32))

    @property
    def eeg_leads(self) -> list[str]:
        return self.leads[self.kinds == "eeg"].tolist()

    @property
    def staged(self) -> NDArray[np.bool_]:
        return np.isfinite(self.averaged[:, 0])


def stage_pretrained(
    screened: Screened,
    onset: NDArray[np.float64],
    wanted: NDArray[np.bool_],
    person: Person,
    asked: Sequence[str] = (),
) -> Pretrained:
    """The stages rest on the night's own best leads. The `asked` leads only get features."""
    own, further = choose_leads(screened, onset, wanted), named_leads(asked, screened.usable_traces)
    read = list({lead.name: lead for lead in (*further, *own)}.values())
    names, kinds = (np.array([getattr(x, key) for x in read], str) for key in ("name", "kind"))
    features = read_features(screened, read, onset, wanted)
    best, other = ([names.tolist().index(x.name) for x in leads] for leads in (own, further))
    staged = stage_features(onset, names[best], kinds[best], features[best], person)
    return replace(
        staged, asked_leads=names[other], asked_kinds=kinds[other], asked_features=features[other]
    )


def doubts_of_recording(
    screened: Screened, onset: NDArray[np.float64], wanted: NDArray[np.bool_]
) -> tuple[str, str] | None:
    """As `stage_pretrained` gives them, but reading only the leads needed. None without EEG."""
    leads = [lead for lead in choose_leads(screened, onset, wanted) if lead.kind == "eeg"]
    if not leads:
        return None
    features = read_features(screened, leads[:1], onset, wanted)
    if np.isfinite(features[0, :, 0]).sum() < LASTING * wanted.sum():
        features = np.concatenate([features, read_features(screened, leads[1:], onset, wanted)])
    return _doubts(onset, features)


def _doubts(onset: NDArray[np.float64], eeg: Floats) -> tuple[str, str]:
    """By the first lead. If it does not last the night, the others fill its gaps."""
    good = np.isfinite(eeg[:, :, 0])
    if good[0].sum() >= LASTING * good.any(axis=0).sum():
        return doubts_of_eeg(onset, eeg[0])
    return doubts_of_eeg(onset, eeg[good.argmax(axis=0), np.arange(len(onset))])


def stage_features(
    onset: NDArray[np.float64],
    leads: NDArray[np.str_],
    kinds: NDArray[np.str_],
    features: Floats,
    person: Person,
) -> Pretrained:
    """The average is over the leads that are good in each epoch, and over the `readings`.

    Each lead counts half with the EOG and chin and half without, because those two are recorded
    in many ways that the classifiers have not seen. A lead of any kind that is good for only part
    of the night counts less.
    """
    good = np.isfinite(features[:, :, 0])
    epochs = good.sum(axis=1)
    of_eeg, others = (
        np.flatnonzero((epochs >= _MIN_EPOCHS) & kind) for kind in (kinds == "eeg", kinds != "eeg")
    )
    kept = np.r_[of_eeg[best_first(leads[of_eeg].tolist(), epochs[of_eeg].tolist())], others]
    leads, kinds, features, good = leads[kept], kinds[kept], features[kept], good[kept]
    eeg = list(range(len(of_eeg)))
    night = _Night(onset, kinds, features, good, np.asarray(good[eeg].any(axis=0)), person)
    total = np.zeros((len(onset), len(STAGES)), dtype=np.float32)
    plain = np.full_like(total, np.nan)
    for at in eeg:
        weights = night.readings(at)
        for reading, weight in weights.items():
            together, alone = night.probabilities(at, reading)
            if at == 0 and reading == WHOLE_NIGHT:
                plain = together
            both = together + alone + night.distrust() * (alone - together)
            total[good[at]] += weight * lead_weight(leads[at]) * night.trust(at) * both[good[at]]
        if at == 0 and WHOLE_NIGHT not in weights:
            plain, _ = night.probabilities(at, WHOLE_NIGHT)
    total[~night.staged] = np.nan
    total /= total.sum(axis=1, keepdims=True)
    doubts = _doubts(onset, features[eeg]) if eeg else ("", "")
    return Pretrained(onset, leads, kinds, features, plain, total, *doubts)


@dataclass(frozen=True)
class _Night:
    onset: NDArray[np.float64]
    kinds: NDArray[np.str_]
    features: Floats
    good: NDArray[np.bool_]  # leads by epochs
    staged: NDArray[np.bool_]
    person: Person

    def trust(self, lead: int) -> float:
        return coverage_weight(float(self.good[lead, self.staged].mean()))

    def distrust(self) -> Floats:
        """Of the EOG and chin that are good in each epoch, as a column."""
        found = np.zeros((len(self.onset), 1), dtype=np.float32)
        for at in np.flatnonzero(self.kinds != "eeg").tolist():
            found[self.good[at]] = np.maximum(found[self.good[at]], 1 - self.trust(at))
        return found

    def readings(self, lead: int) -> dict[Reading, float]:
        """A lead that is good for only a few hours is an excerpt, however long the night is."""
        return readings(self.staged.sum() if self.trust(lead) == 1 else self.good[lead].sum())

    def probabilities(self, lead: int, reading: Reading) -> tuple[Floats, Floats]:
        """From this EEG lead with whichever of EOG and chin is good in an epoch, and alone."""
        inputs = lead_inputs("eeg", self.features[lead], reading)
        # The time of night is known if the recording is a whole night.
        placed = WHOLE_NIGHT if wholeness(self.staged.sum()) == 1 else reading
        inputs |= time_inputs(self.onset, self.staged, placed)
        always = []
        if self.person.sex and self.person.age is not None and 0 < self.person.age < 120:
            always = ["demo"]
            inputs["age"] = np.full(len(self.onset), int(self.person.age))
            inputs["male"] = np.full(len(self.onset), self.person.sex == "M")
        alone = np.full((len(self.onset), len(STAGES)), np.nan, dtype=np.float32)
        alone[self.good[lead]] = classify(inputs, self.good[lead], always)
        others = np.flatnonzero(self.kinds != "eeg")
        for at in others:
            inputs |= lead_inputs(str(self.kinds[at]), self.features[at], reading)
        together, available = alone.copy(), self.good[others].T
        for pattern in np.unique(available, axis=0) if len(others) else ():
            rows = self.good[lead] & (available == pattern).all(axis=1)
            if pattern.any() and rows.any():
                together[rows] = classify(inputs, rows, [*self.kinds[others[pattern]], *always])
        return together, alone
