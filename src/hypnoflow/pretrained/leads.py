"""Which of a recording's leads the pretrained classifiers are given."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from hypnoflow.io.recording.channels import Trace
from hypnoflow.signals.leads import Lead, derive, eeg_name

MAX_EEG_LEADS = 4
LEARNED_EEG_LEADS = 3  # whose features a cohort's stager learns from
LASTING = 0.8  # a lead that is good for a smaller share of the night cannot stand for it
# The leads that the classifiers were trained on, in order of preference. TP9 and TP10 sit on the
# mastoids, and a bare electrode is taken to be referred to something as distant.
CENTRAL = ("C4-M1", "C3-M2", "C4-TP9", "C3-TP10", "C4-M2", "C3-M1", "C4-Fpz", "C3-Fpz", "C4", "C3")

_LEFT_MASTOID, _RIGHT_MASTOID = ("M1", "TP9"), ("M2", "TP10")
_MASTOIDS = (*_LEFT_MASTOID, *_RIGHT_MASTOID)
_NEXT_BEST = ("C4", "C3", "F4", "F3", "Cz", "Fz", "P4", "P3", "Pz", "Fpz", "Fp2", "Fp1", "O2", "O1")
_NEAR_CENTRE = re.compile(r"(?:F|FC|C|CP|P)[1-4z]")
_WHOLE = 0.9  # the share of a night that a lead with only passing faults is good for
_EOGS = ("EOG1", "EOG2", "EOG")
_LOWEST_EOG_HZ = 50  # the slowest in the classifiers' training data


def lead_weight(name: str) -> float:
    """A lead's share in the average falls with its distance from what the classifiers know."""
    electrode, _, reference = name.partition("-")
    if name in CENTRAL:
        return 1.0
    return 0.5 if _NEAR_CENTRE.fullmatch(electrode) and reference in ("", *_MASTOIDS) else 0.2


def coverage_weight(share: float) -> float:
    """A lead is scaled to the epochs that it is good in, which mislead if they are few."""
    return min(share / _WHOLE, 1) ** 3


def best_first(names: Sequence[str], epochs: Sequence[int]) -> list[int]:
    """The positions of EEG leads that are good in so many epochs. Those that last come first."""
    shares = [count / max(*epochs, 1) for count in epochs]
    return sorted(
        range(len(names)),
        key=lambda at: (
            shares[at] < LASTING,
            -lead_weight(names[at]) * coverage_weight(shares[at]),
        ),
    )


def find_leads(
    traces: Sequence[Trace],
    eeg_leads: int = MAX_EEG_LEADS,
    good_epochs: Callable[[Lead], int] = lambda _: 1,
) -> list[Lead]:
    """The best EEG leads, one per electrode, and then the EOG and the chin if they are there."""
    others = [lead for lead in (_eog(_EOGS, traces), _first(["Chin"], traces)) if lead]
    return _eeg_leads(traces, good_epochs)[:eeg_leads] + others


def named_leads(names: Sequence[str], traces: Sequence[Trace]) -> list[Lead]:
    """Those that the traces can give, by the names that `find_leads` gave them in other nights."""
    leads = []
    for name in names:
        sensor = name.partition("-")[0]
        if lead := _eog([sensor], traces) if sensor in _EOGS else _first([name], traces):
            leads.append(replace(lead, name=name))
    return leads


def best_of_montage(montage: Sequence[str], traces: Sequence[Trace]) -> list[str]:
    """The names of a cohort's best EEG leads. A bare electrode gets its usual reference."""
    usual = {lead.name.partition("-")[0]: lead.name for lead in find_leads(traces, len(traces))}
    best = sorted(montage, key=lambda name: (-lead_weight(name), _rank(name.partition("-")[0])))
    return list(dict.fromkeys(usual.get(name, name) for name in best[:LEARNED_EEG_LEADS]))


def _eog(names: Sequence[str], traces: Sequence[Trace]) -> Lead | None:
    """A bare EOG is referred to the right mastoid."""
    eog, mastoid = _first(names, traces), _first(_RIGHT_MASTOID, traces)
    if not eog or eog.rate_hz < _LOWEST_EOG_HZ:
        return None
    is_bare = eog.name != "EOG" and eog.terms[0][1].reference is None
    if is_bare and mastoid and len(mastoid.terms) == 1:
        sign, trace = mastoid.terms[0]
        return Lead(f"{eog.name}-{mastoid.name}", "eog", (*eog.terms, (-sign, trace)))
    return eog


def _eeg_leads(traces: Sequence[Trace], good_epochs: Callable[[Lead], int]) -> list[Lead]:
    """An electrode whose usual reference comes loose takes the next one."""
    eeg = [trace for trace in traces if trace.kind == "eeg"]
    scalp = [trace for trace in eeg if trace.electrode not in _MASTOIDS] or eeg
    names = list(CENTRAL)
    for trace in sorted(scalp, key=lambda trace: _rank(trace.electrode)):
        far = _RIGHT_MASTOID if trace.electrode[-1] in "13579" else _LEFT_MASTOID
        references = [m for m in (*far, *_MASTOIDS) if m != trace.electrode]
        names += [eeg_name(trace.electrode, name) for name in (*references, trace.reference)]
    by_electrode: dict[str, dict[Lead, int]] = {}
    for name in dict.fromkeys(names):
        if (lead := derive(name, eeg)).terms:
            by_electrode.setdefault(name.partition("-")[0], {})[lead] = good_epochs(lead)
    chosen = [
        next(pair for pair in epochs.items() if pair[1] >= LASTING * max(epochs.values()))
        for epochs in by_electrode.values()
    ]
    order = best_first([lead.name for lead, _ in chosen], [count for _, count in chosen])
    return [chosen[at][0] for at in order]


def _rank(electrode: str) -> int:
    return _NEXT_BEST.index(electrode) if electrode in _NEXT_BEST else len(_NEXT_BEST)


def _first(names: Sequence[str], traces: Sequence[Trace]) -> Lead | None:
    return next((lead for name in names if (lead := derive(name, traces)).terms), None)
