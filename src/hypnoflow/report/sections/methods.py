"""A methods section written from the settings used, with versions and references."""

import json
import platform
from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from hypnoflow import __version__
from hypnoflow.report.blocks import Block, Notes, Table, Text, counted, headed, listed
from hypnoflow.report.results import Results, choice_title
from hypnoflow.report.sections import deep, microsleep

_PACKAGES = (
    *("snakemake", "numpy", "scipy", "pandas", "mne", "edfio", "scikit-learn", "python-picard"),
    *("hmmlearn", "statsmodels", "yasa", "matplotlib", "torch"),
)
_REFERENCES = {
    "Ablin": "Ablin P, Cardoso J-F, Gramfort A (2018). Faster independent component analysis by "
    "preconditioning with Hessian approximations. IEEE Trans Signal Process 66:4040–4049.",
    "Adey": "Adey, Habib, Karmakar (2024). Exploration of an intrinsically explainable "
    "self-attention based model for prototype generation on single-channel EEG sleep stage "
    "classification. Scientific Reports.",
    "Gagliardi": "Gagliardi et al. (2026). Prototype-based sleep micro-structure learning for "
    "explainable and robust multimodal recognition of sleep-related conditions. Research Square. "
    "doi:10.21203/rs.3.rs-9169987/v1.",
    "Guendelman": "Guendelman, Shriki (2025). The Hypno-PC: uncovering sleep dynamics through "
    "principal component analysis and hidden Markov modeling of electrophysiological signals.",
    "Malafeev": "Malafeev, Hertig-Godeschalk, Schreier, Skorucak, Mathis, Achermann (2021). "
    "Automatic detection of microsleep episodes with deep learning. Front Neurosci 15:564098.",
    "Mölder": "Mölder F, Jablonski KP, Letcher B, et al. (2021). Sustainable data analysis with "
    "Snakemake. F1000Research 10:33.",
    "Vallat": "Vallat R, Walker MP (2021). An open-source, high-performance tool for automated "
    "sleep staging. eLife 10. doi:10.7554/eLife.70092.",
    "van Gorp": "van Gorp et al. (2025). A deep generative model for five-class sleep staging with "
    "arbitrary sensor input. IEEE J Biomed Health Inform 29(10). arXiv:2408.15253.",
}


def blocks(results: Results) -> Iterator[Block]:
    paragraphs = {"Recordings": _recordings(results)}
    if results.views:
        paragraphs |= {"Features": _features(results), "Components and states": _states(results)}
    if results.wakefulness:
        paragraphs["Microsleep"] = microsleep.methods(results)
    else:
        paragraphs |= {"Staging": _staging(results), "Deep stagers": deep.methods(results)}
        paragraphs["Statistics"] = _statistics(results)
    texts = {title: " ".join(sentences) for title, sentences in paragraphs.items()}
    yield from (Text(text, title) for title, text in texts.items() if text)
    cited = " ".join(texts.values())
    yield Notes("References", [entry for author, entry in _REFERENCES.items() if author in cited])
    fits = results.fits.assign(view=[choice_title("view", view) for view in results.fits["view"]])
    rows = headed(
        fits, view="View", space="Space", fold="Fold", states="States", converged="Converged"
    )
    caption = "Fold `all` is the fit to everyone. The others leave out that fold's subjects."
    if len(rows):
        yield Table("Every HMM that was fitted", caption, rows, "fits.tsv", folded=True)
    yield Table("Versions", "As installed where the report was written.", _versions(), folded=True)
    yield Table("Settings", "As used for this cohort.", _settings(results), folded=True)


def _hertz(band: Sequence[float]) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz"


def _recordings(results: Results) -> Iterator[str]:
    used, cohort, total = results.used, results.cohort, len(results.table("qc/recordings"))
    noun = "recording" if cohort["data"] == "real" else f"{cohort['data']} recording"
    yield (
        f"We analysed {counted(len(used), noun)} of "
        f"{counted(used['subject'].nunique(), 'subject')} ({total - len(used)} excluded; "
        f"{used['scored'].sum()} with a manual scoring) with hypnoflow {__version__}, a Snakemake "
        "workflow (Mölder et al. 2021)"
        f"{' that follows Guendelman and Shriki (2025)' if results.views else ''}."
    )
    lights = "from lights-off to lights-on where these were known, and otherwise whole"
    period = {
        "none": "whole",
        "lights": lights,
        "sleep": f"from {cohort['crop_margin_minutes']:g} min before the first to as long after "
        f"the last scored sleep epoch or, without scored sleep, {lights}",
    }
    yield f"Recordings were analysed {period[cohort['crop']]}."
    if not results.from_signals:
        return
    montage, quality = results.table("qc/montage"), results.settings["quality"]
    yield (
        "Each channel was screened in 2-s steps for flat or clipped signal, mains interference "
        f"above {quality['mains_uv']:g} µV RMS, and implausible amplitude (EEG outside "
        f"{quality['min_uv']:g}–{quality['max_eeg_uv']:g} µV peak to peak); such signal was masked."
    )
    if not results.views:
        return
    bands = results.settings["preprocess"]
    kinds = [f"{kind.upper()} {_hertz(bands[kind])}" for kind in montage["kind"].unique()]
    yield f"Signals were band-pass filtered ({', '.join(kinds)})."
    eeg = montage[montage["kind"] == "eeg"]
    average = (eeg["reference"] == "average").any()
    reference = "referenced to the average of the good leads" if average else "used as recorded"
    yield f"The EEG ({counted(len(eeg), 'lead')}) was {reference}."
    if len(reduced := montage.loc[montage["reduced"], "channel"]):
        yield f"The analysis was repeated on a reduced montage of {listed(reduced, 20)}."


def _features(results: Results) -> Iterator[str]:
    loadings = results.table(f"decomposition/{results.views[0]}/loadings").query(
        "component == 'PC1'"
    )
    count, settings = counted(len(loadings), "feature"), results.settings
    if results.from_signals:
        bands = [
            f"{n.replace('_', ' ')} {_hertz(b)}" for n, b in settings["features"]["bands"].items()
        ]
        lengths = listed(view[:-1] for view in results.views if "reduced" not in view)
        yield (
            f"For epochs of {lengths} s, Welch spectra (4-s Hamming segments) gave each EEG lead's "
            "total power, spectral entropy, slope and intercept, and its relative and log power in "
            f"these bands: {listed(bands, 30)}."
        )
        kinds = set(results.table("qc/montage")["kind"])
        others = {
            "eog": "EOG power",
            "emg": "EMG power",
            "ecg": "heart-rate features (mean, SDNN, RMSSD)",
        }
        if added := [words for kind, words in others.items() if kind in kinds]:
            yield f"We added {listed(added)}."
        yield f"That made {count}."
    else:
        yield f"Each 30-s epoch was described by {count}, which were supplied as tables."
    yield (
        "Features were z-scored within each recording, interpolated over gaps, and clipped at "
        f"±{settings['cleaning']['clip']:g}."
    )


def _states(results: Results) -> Iterator[str]:
    components, hmm = results.settings["components"], results.settings["hmm"]
    yield (
        "Principal components (PCs) were computed from the pooled epochs. Those that each "
        f"explained at least {100 * components['major']:g}% of the variance (no fewer than two) "
        "were unmixed by extended-infomax ICA (Picard; Ablin et al. 2018), with the unmixing "
        f"applied to the {'unit-variance' if components['true_sources'] else 'unscaled'} PCs."
    )
    inputs = " and, separately, to ".join(
        {"ica": "the ICs", "pca": "these PCs"}[s] for s in results.spaces
    )
    yield (
        f"Gaussian hidden Markov models with full covariances were fitted to {inputs}, from "
        f"{counted(hmm['starts'], 'start')}, with sequences split at gaps."
    )
    folds = hmm["selection_folds"]
    yield (
        f"The number of states ({hmm['min_states']} to {hmm['max_states']}) was chosen by the "
        "median change in held-out BIC, in "
        f"{'leave-one-out' if folds == 'loso' else f'up to {folds}-fold'} cross-validation within "
        "the training data."
        if hmm["states"] == "auto"
        else f"The number of states was set to {hmm['states']}."
    )
    if results.scored_subjects:
        yield "States were named after the manual stage of their most typical epoch per subject."


def _staging(results: Results) -> Iterator[str]:
    settings, measures = results.settings, results.table("agreement/sleep_measures")
    staged = {results.methods[name][0] for name in set(measures["scorer"]) - {"manual"}}
    stagers = {
        "hmm": "the named states",
        "svm": f"a linear SVM (C = {settings['svm']['c']:g}, balanced weights) on the PCs "
        f"that explained {settings['components']['variance']:.0%} of the variance",
        "few_label": "logistic regression on the PCs, the states and their temporal context, "
        f"trained on at most {100 * settings['few_label']['share']:g}% of the epochs, chosen "
        "without labels",
        "projected": "the named states of another cohort",
        "yasa": "YASA's pretrained classifier (Vallat and Walker 2021)",
    }
    if found := [words for stager, words in stagers.items() if stager in staged]:
        yield f"Epochs of 30 s were staged by {'; by '.join(found)}."
    if results.folds:
        alone = results.folds == results.scored_subjects
        scheme = "leave-one-subject-out" if alone else f"{results.folds}-fold subject-wise"
        yield f"Staging was evaluated by {scheme} cross-validation."
    if results.folds and results.views:
        yield (
            "Scaling, components and the number of states were fitted to all subjects, as in the "
            "original study, so agreement is not held out."
            if results.cohort["replication"]
            else "Scaling, components, the number of states and their names were refitted in "
            "each fold."
        )


def _statistics(results: Results) -> Iterator[str]:
    statistics = results.settings["statistics"]
    if results.scored_subjects > 2:
        if results.views:
            yield (
                "Each component was modelled by stage with random stage effects per subject (REML)."
            )
        yield "Sleep measures were compared by ICC(2,1) and Bland–Altman limits."
    if results.folds:
        yield (
            "Agreement is Cohen's kappa, accuracy and F1, averaged over recordings, with 95% "
            f"intervals from {statistics['resamples']:,} resamples of subjects."
        )
    compared = results.table("groups/comparisons").dropna(subset="p")
    if len(compared):
        covariates = compared["covariates"].dropna().unique()
        adjusted = f", adjusted for {covariates[0]}" if len(covariates) else ""
        yield (
            f"Groups were compared by least squares on subject means{adjusted}, reporting the more "
            "cautious of a robust and a pooled-variance test, and Hedges' g. The false discovery "
            f"rate was held at {statistics['alpha']:g} by the Benjamini–Hochberg method, with half "
            "of it for the sleep measures and half for the markers of the states."
        )


def _versions() -> pd.DataFrame:
    rows = [("hypnoflow", __version__), ("Python", platform.python_version())]
    for package in _PACKAGES:
        try:
            rows.append((package, version(package)))
        except PackageNotFoundError:
            rows.append((package, "not installed"))
    return pd.DataFrame(rows, columns=["Software", "Version"])


def _settings(results: Results) -> pd.DataFrame:
    cohort = {name: value for name, value in results.cohort.items() if name != "positions"}
    rows = [
        (f"{section}.{name}".rstrip("."), json.dumps(value, ensure_ascii=False))
        for section, values in {**results.settings, "cohort": cohort}.items()
        for name, value in (values if isinstance(values, dict) else {"": values}).items()
    ]
    return pd.DataFrame(rows, columns=["Setting", "Value"])
