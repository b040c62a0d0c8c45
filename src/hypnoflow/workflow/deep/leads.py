"""The leads and sensors that the deep models see, unless the cohort names its own."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hypnoflow.signals.leads import SENSORS, canonical, lead_kind

# One lead from each group: the first that the montage has.
_REGIONS = (("C4", "C3", "Cz"), ("F4", "F3", "Fz", "Fpz"), ("O2", "O1", "Oz"))
_POSTERIOR = ("Oz", "Pz", "P3", "P4")
_PERIPHERAL = (("EOG", "EOG1", "EOG2"), ("Chin",))
_BOTH_EYES = ["EOG2", "EOG1"]  # in the order of the microsleep paper


class TrialLeads(NamedTuple):
    eeg: list[str]  # each is an example of its own; the first is evaluated
    eog: list[str]


def named_leads(written: Sequence[str]) -> list[str]:
    sensors = {name.casefold(): name for name in SENSORS}
    keys = {name: name.casefold().replace("_", "").replace(" ", "") for name in written}
    return list(dict.fromkeys(sensors.get(keys[name]) or canonical(name) for name in written))


def default_leads(montage: Mapping[str, Any]) -> list[str]:
    """Three EEG leads (central, frontal and occipital where it has them), an EOG and the chin."""
    return _three_eeg(montage["eeg"]) + _one_of_each(_PERIPHERAL, montage["peripheral"])


def default_sensors(montage: Mapping[str, Any], holders: Mapping[str, int]) -> list[str]:
    """Those three, and every other sensor that two scored subjects have."""
    shared = [name for name in [*_three_eeg(montage["eeg"]), *SENSORS] if holders.get(name, 0) > 1]
    return [name for name in shared if name != "EOG" or not set(_BOTH_EYES) <= set(shared)]


def trial_leads(montage: Mapping[str, Any], written: Sequence[str]) -> TrialLeads:
    """O1 and O2, or else the hindmost lead at hand, with both eyes or else with any EOG."""
    named = named_leads(written)
    others = _one_of_each([_POSTERIOR], montage["eeg"]) or _three_eeg(montage["eeg"])[:1]
    occipital = _one_of_each([["O1"], ["O2"]], montage["eeg"]) or others
    eeg = [name for name in named if lead_kind(name) == "eeg"] or occipital
    both = set(_BOTH_EYES) <= set(montage["peripheral"])
    eog = _BOTH_EYES if both else _one_of_each(_PERIPHERAL[:1], montage["peripheral"])
    return TrialLeads(eeg, [name for name in named if lead_kind(name) == "eog"] if named else eog)


def _three_eeg(leads: list[str]) -> list[str]:
    """The central one comes first, since a model of one lead takes that."""
    return list(dict.fromkeys([*_one_of_each(_REGIONS, leads), *leads]))[: len(_REGIONS)]


def _one_of_each(groups: Sequence[Sequence[str]], leads: Sequence[str]) -> list[str]:
    at = {lead.partition("-")[0]: lead for lead in reversed(leads)}
    found = ([at[electrode] for electrode in group if electrode in at] for group in groups)
    return [own[0] for own in found if own]
