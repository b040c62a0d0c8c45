"""What microstructure adds to the report's summary and methods."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from hypnoflow.methods.microstructure import section, views
from hypnoflow.methods.microstructure.leads import UNNAMED
from hypnoflow.methods.microstructure.results import read
from hypnoflow.methods.microstructure.settings import MicrostructureSettings
from hypnoflow.methods.microstructure.spectra import TOTAL_HZ, highest_hz
from hypnoflow.report.blocks import Section, listed
from hypnoflow.report.contribution import Contribution
from hypnoflow.report.results import Results

_REFERENCES = {
    "Feinberg": "Feinberg I, Floyd TC (1979). Systematic trends across the night in human sleep "
    "cycles. Psychophysiology 16:283–291.",
    "Ferri": "Ferri R, et al. (2010). Improved computation of the atonia index "
    "in normal controls and patients with REM sleep behavior disorder. Sleep Medicine 11:947–949.",
    "Maris": "Maris E, Oostenveld R (2007). Nonparametric statistical testing of EEG- and "
    "MEG-data. Journal of Neuroscience Methods 164:177–190.",
    "Wen and Liu": "Wen H, Liu Z (2016). Separating fractal and oscillatory components in the "
    "power spectrum of neurophysiological signal. Brain Topography 29:13–26.",
}
_LITTLE_CLEAN = 0.5


def _warnings(results: Results) -> Iterator[str]:
    leads = read(results, "leads")
    if leads.empty:
        return
    if len(inverted := leads[leads["inverted"]]):
        yield (
            f"Slow waves look upside down in {listed(inverted['channel'].unique())} of "
            f"{listed(inverted['recording'].unique())}: sigma activity rides on their troughs, or "
            "their largest swings are positive. If a lead is inverted, its coupling phase is off "
            "by half a cycle and its slow waves are measured wrongly. Check its polarity, and "
            "name it in `microstructure.invert`."
        )
    at_site = leads[leads["in_markers"]]
    if at_site["reference"].nunique() > 1:
        yield (
            "The nights' microstructure was measured against different references "
            f"({listed(at_site['reference'].unique())}), so amplitudes, power and densities do "
            "not compare between them. See `microstructure/leads.tsv`."
        )
    yield from _of_rates(leads)
    other = leads[leads["searched"] & ~leads["reference"].isin(["mastoid", UNNAMED])]
    if len(other):
        yield (
            f"No mastoid reference could be derived for {listed(other['channel'].unique())}. "
            "The slow waves' thresholds of amplitude assume one, so densities there do not "
            "compare with published ones."
        )
    if len(noisy := leads[leads["searched"] & (leads["clean_share"] < _LITTLE_CLEAN)]):
        names = noisy["recording"] + " " + noisy["channel"]
        yield f"Less than half of the night is clean enough for microstructure in {listed(names)}."


def _of_rates(leads: pd.DataFrame) -> Iterator[str]:
    tops = leads["rate_hz"].map(highest_hz).clip(upper=TOTAL_HZ[1])
    if tops.nunique() > 1:
        slower = leads["recording"].groupby(tops[tops < tops.max()]).unique()
        ends = "; ".join(f"at {top:g} Hz in {listed(names)}" for top, names in slower.items())
        yield (
            f"Relative band power is a share of {_span((TOTAL_HZ[0], tops.max()), 'Hz')}, but in "
            f"leads with a lower sampling rate that range ends {ends}. Their relative powers "
            "therefore come out higher, most of all in wake. Compare the absolute powers instead. "
            "`microstructure/leads.tsv` has each lead's rate."
        )


def _omissions(results: Results) -> Iterator[str]:
    nights = read(results, "recordings")
    for note, noted in nights.groupby("note", sort=False) if len(nights) else ():
        whom = "every recording" if len(noted) == len(nights) else listed(noted["recording"])
        yield f"`microstructure`: {note.rstrip('.')} ({whom})."
    leads = read(results, "leads")
    if len(leads):
        lacking = set(leads["recording"]) - set(leads.loc[leads["in_markers"], "recording"])
        if lacking:
            yield (
                f"`microstructure`: {listed(sorted(lacking))} had no lead at the cohort's site, "
                "so the group comparisons lack their events and spectra."
            )
    elif len(nights) and not results.from_signals:
        yield "`microstructure`: feature tables have no signal, so no events and no spectra."


def _span(limits: Sequence[float], unit: str) -> str:
    return f"{limits[0]:g}–{limits[1]:g} {unit}"


def _methods(results: Results) -> Iterator[str]:
    if read(results, "architecture").empty:
        return
    yield (
        "Sleep cycles followed Feinberg and Floyd (1979): at least 15 min of NREM sleep, and then "
        "at least 5 min of REM sleep, or any in the first cycle."
    )
    leads = read(results, "leads")
    if leads.empty:
        return
    settings = results.settings.section(MicrostructureSettings)
    spindles, waves = settings.spindle_arguments, settings.slow_wave_arguments
    names = {"rel_pow": "relative power", "corr": "correlation", "rms": "SDs of RMS"}
    limits = [f"{names[k]} {v:g}" for k, v in spindles.thresh.plain().items() if v is not None]
    yield (
        "Signals were resampled to 100 Hz, and stretches with faults, movement, muscle or sweat "
        "were left out. Spindles and slow waves were detected with YASA (Vallat and Walker 2021) "
        f"in {listed(leads.loc[leads['searched'], 'channel'].unique(), 12) or 'no lead'} "
        f"(reference: {listed(leads['reference'].unique())}). Spindles were searched for in "
        f"{listed(spindles.include)} ({_span(spindles.freq_sp, 'Hz')}, "
        f"{_span(spindles.duration, 's')}; thresholds: {listed(limits)}) and counted as fast from "
        f"{settings.fast_spindle_hz:g} Hz. Slow waves ({_span(waves.freq_sw, 'Hz')}) had troughs "
        f"of {_span(waves.amp_neg, 'µV')} and {_span(waves.amp_ptp, 'µV')} from peak to peak. "
        "Coupling was the slow wave's phase at the greatest amplitude of 12–16 Hz within 1 s of "
        "its trough. Densities are per minute of clean signal."
    )
    if settings.invert:
        which = "all leads" if settings.invert == "all" else listed(settings.invert)
        yield f"The polarity of {which} was reversed first."
    bands = [f"{name} {_span(band, 'Hz')}" for name, band in settings.bands.items()]
    yield (
        f"Welch spectra (4-s Hann windows, half overlap) gave the power in {listed(bands, 30)}. "
        "The aperiodic exponent and offset were fitted at "
        f"{_span(settings.aperiodic_hz, 'Hz')} by IRASA (Wen and Liu 2016), applied to each "
        "stage's mean spectrum. Group comparisons used the mean of "
        f"{listed(leads.loc[leads['in_markers'], 'channel'].unique())}."
    )
    rem = read(results, "rem")
    if rem["eye_movements"].notna().any():
        yield "Rapid eye movements were detected in REM sleep with YASA."
    if rem["atonia_index"].notna().any():
        yield "The chin's atonia index was corrected for noise as by Ferri et al. (2010)."
    if len(read(results, "head_map_tests")):
        yield (
            "Head maps were compared by cluster permutation tests over subjects (Maris and "
            "Oostenveld 2007) in MNE, with clusters formed at p < 0.05 and Holm's correction for "
            "the number of maps."
        )


REPORT = Contribution(
    descriptions=[Section("microstructure", "Microstructure", section.blocks)],
    night_signals=views.night_signals,
    state_words=views.state_words,
    state_blocks=views.state_blocks,
    warnings=_warnings,
    omissions=_omissions,
    paragraphs={"Microstructure": _methods},
    references=_REFERENCES,
    columns=Path(__file__).with_name("columns.yaml"),
)
