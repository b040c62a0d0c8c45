"""The public functions, for notebooks and scripts. The manual shows their docstrings."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hypnoflow.cohort.one_recording import Config, Source, feature_table, open_alone
from hypnoflow.cohort.saved import warn_of_lacking
from hypnoflow.errors import HypnoflowError
from hypnoflow.pipeline.cohort_results import CohortResults
from hypnoflow.pipeline.config import settings_of
from hypnoflow.pipeline.scoring import score_recording
from hypnoflow.pretrained.staging import Person
from hypnoflow.signals import preprocess as steps
from hypnoflow.stages import PROBABILITY_COLUMNS, STAGING_EPOCH_S

if TYPE_CHECKING:
    import mne
    import yasa

    from hypnoflow.methods.microstructure.one_recording import Events, Stages

__all__ = [
    "HypnoflowError",
    "extract_features",
    "find_events",
    "find_states",
    "load_results",
    "preprocess",
    "score",
    "to_yasa",
]

_YASA_STAGES = {"W": "WAKE", "N1": "N1", "N2": "N2", "N3": "N3", "R": "REM", "unscored": "UNS"}


def preprocess(
    recording: Source, *, config: Config = None, channels: Config = None
) -> "mne.io.RawArray":
    """Filter and re-reference one recording, as the workflow does before it computes features.

    Parameters
    ----------
    recording
        The path of a recording, or an MNE `Raw` object. Neither is changed.
    config
        Sections of `config.yaml`, such as `{"preprocess": {"eeg": [0.3, 40]}}`.
    channels
        A cohort's `channels`, such as `{"rename": {"EEG 1": "C4-M1"}, "exclude": ["O2"]}`.

    Returns
    -------
    mne.io.RawArray
        The leads in volts at 128 Hz, or at 100 Hz if none is stored faster. The annotation
        `BAD_gap` marks a gap, and `BAD_signal` a stretch in which one lead is unusable. The whole
        recording is held in memory.

    Raises
    ------
    HypnoflowError
        If the recording cannot be read or has too little usable EEG, or if a setting is wrong.

    Examples
    --------
    >>> raw = hypnoflow.preprocess("night.edf")
    >>> spectrum = raw.compute_psd(fmax=40)
    """
    settings = settings_of(config)
    screened, montage, positions = open_alone(recording, settings, channels)
    return steps.to_raw(*steps.preprocess(screened, montage, settings.preprocess, positions))


def extract_features(
    recording: Source,
    epoch_seconds: int = 30,
    *,
    model: Path | str | None = None,
    config: Config = None,
    channels: Config = None,
) -> pd.DataFrame:
    """Compute each epoch's band powers and other features, before they are standardised.

    Parameters
    ----------
    recording
        The path of a recording, or an MNE `Raw` object.
    epoch_seconds
        The length of an epoch. The workflow uses 30 and 4.
    model
        A cohort's folder `models/hmm`. The features then follow that cohort's montage, filters and
        bands, as `find_states` needs them for the same model. It cannot be combined with `config`
        or another `epoch_seconds`.
    config
        Sections of `config.yaml`, such as `{"features": {"bands": {"theta": [4, 7]}}}`.
    channels
        A cohort's `channels`, such as `{"eeg": ["C4-M1"]}`.

    Returns
    -------
    pandas.DataFrame
        A row for each epoch, with `onset` in seconds and columns named `CHANNEL:feature`, such as
        `C4:rel_theta`. A value is NaN where its lead is unusable.

    Raises
    ------
    HypnoflowError
        If the recording, the model or a setting cannot be used.

    Examples
    --------
    >>> features = hypnoflow.extract_features("night.edf")
    >>> features.filter(like="rel_theta").mean()
    """
    if model is None:
        settings = settings_of(config, epochs=[STAGING_EPOCH_S, epoch_seconds])
        return feature_table(*open_alone(recording, settings, channels), settings, epoch_seconds)
    from hypnoflow.methods.hypno_pc.saved import SavedComponents  # slow to import

    if config or epoch_seconds != STAGING_EPOCH_S:
        raise HypnoflowError("A model has its own settings. Leave out config and epoch_seconds.")
    saved = SavedComponents.load(Path(model))
    return saved.features(saved.screen(recording, channels))


def find_states(
    features: pd.DataFrame, model: Path | str | None = None, *, config: Config = None
) -> pd.DataFrame:
    """Give each epoch its components and its hidden state.

    Parameters
    ----------
    features
        What `extract_features` gives. With a `model`, extract them with that same model: only the
        columns' names are checked here, so another reference or other bands would go unnoticed.
    model
        A cohort's folder `models/hmm`, whose 30-s components and states are then used unchanged.
        Without one they are fitted to this night alone, and cannot be compared with another's.
    config
        Sections of `config.yaml` for the fit to this night, such as `{"hmm": {"states": 4}}`. A
        model has its own settings and ignores these.

    Returns
    -------
    pandas.DataFrame
        A row for each epoch, with `onset`, the major principal components (`PC1` and so on), the
        independent components (`IC1` and so on) and `state`. `PC1` is the Hypno-PC, which falls as
        sleep deepens. States count from 1, and 0 marks an unusable epoch.

    Raises
    ------
    HypnoflowError
        If the table does not fit the model, or is too short for two states.

    Warns
    -----
    UserWarning
        If no states persist from one epoch to the next, or some of the model's leads are missing.

    Examples
    --------
    >>> model = "results/demo/models/hmm"
    >>> features = hypnoflow.extract_features("night.edf", model=model)
    >>> states = hypnoflow.find_states(features, model)
    >>> states.groupby("state")["PC1"].mean()
    """
    from hypnoflow.methods.hypno_pc.one_night import states_of_one_night  # slow to import
    from hypnoflow.methods.hypno_pc.saved import SavedComponents

    if "onset" not in features:
        raise HypnoflowError("The feature table has no `onset`. Pass what extract_features gives.")
    wanted = np.ones(len(features), bool)
    if model is None:
        return states_of_one_night(features, wanted, settings_of(config))
    saved = SavedComponents.load(Path(model))
    night = saved.epochs(features, wanted, "the feature table")
    warn_of_lacking("the feature table", saved.lacking(features))
    return saved.states(night)


def score(
    recording: Source,
    model: Path | str | None = None,
    *,
    lights_off: float | str | None = None,
    lights_on: float | str | None = None,
    channels: Config = None,
    age: float | None = None,
    sex: str | None = None,
) -> pd.DataFrame:
    """Stage one recording, with a saved model or with the pretrained stager.

    Parameters
    ----------
    recording
        The path of a recording, or an MNE `Raw` object. A model that was fitted to feature tables
        takes the path of such a table.
    model
        One of the folders in `results/{cohort}/models/`. Without one, the pretrained stager is
        used, which needs one EEG lead of any kind.
    lights_off, lights_on
        In seconds from the start, or as clock times such as "23:10". Epochs outside them are
        `unscored`.
    channels
        A cohort's `channels`, such as `{"rename": {"EEG 1": "C4-M1"}, "units": {"*": "uV"}}`.
    age, sex
        In years, and F or M. They help the pretrained stager if both are given.

    Returns
    -------
    pandas.DataFrame
        A row for every 30 s, with `onset` in seconds, `stage` (W, N1, N2, N3, R or unscored) and
        the probabilities `p_W`, `p_N1`, `p_N2`, `p_N3` and `p_R`. A microsleep detector gives a
        row for each episode instead, with `onset`, `duration` and `label`.

    Raises
    ------
    HypnoflowError
        If the recording or the model cannot be read, or too many of the model's leads are missing.

    Warns
    -----
    UserWarning
        If the recording is unlike a whole night of an adult, or a lead is faulty or missing.

    Examples
    --------
    >>> stages = hypnoflow.score("night.edf", age=34, sex="F")
    >>> minutes = stages["stage"].value_counts() / 2
    >>> stages = hypnoflow.score("night.edf", "results/demo/models/adaptive", lights_off=120)
    """
    lights, person = (lights_off, lights_on), Person(age, sex)
    return score_recording(recording, model, lights, channels, person).table


def find_events(
    recording: Source,
    stages: "Stages | None" = None,
    *,
    lights_off: float | str | None = None,
    lights_on: float | str | None = None,
    config: Config = None,
    channels: Config = None,
) -> "Events":
    """Find one recording's spindles, slow waves and rapid eye movements, as the workflow does.

    YASA's detectors search up to six standard leads, against a mastoid where one can be derived.
    Faults, artefacts and unscored epochs are not searched, and do not count towards a density.

    Parameters
    ----------
    recording
        The path of a recording, or an MNE `Raw` object.
    stages
        The path of a scoring; a table of `onset` and `stage`, such as `score` gives; or a list
        with one stage for every 30 s from the start (W, N1, N2, N3, R or unscored). Without any,
        the pretrained stager stages the recording first.
    lights_off, lights_on
        In seconds from the start, or as clock times. Only the time between them is searched.
    config
        Sections of `config.yaml`, such as `{"microstructure": {"spindles": "sensitive"}}`.
    channels
        A cohort's `channels`, such as `{"rename": {"EEG 1": "C4-M1"}}`.

    Returns
    -------
    Events
        Its tables `spindles`, `slow_waves` and `eye_movements` have a row for each event, with
        `onset` and `duration` in seconds, `channel`, `stage` and the event's properties.
        `spindle_summary` and `slow_wave_summary` have the density per minute, the mean properties
        and the coupling for each lead and stage. `leads` names the references, and `clean` lists
        the stretches that were searched. `table()` gives all events in time order, and
        `export(stem)` writes them as EDF+ annotations, BIDS events and Luna's `.annot`.

    Raises
    ------
    HypnoflowError
        If the recording, the stages or a setting cannot be used.

    Examples
    --------
    >>> events = hypnoflow.find_events("night.edf", "night_stages.tsv")
    >>> events.spindle_summary.query("stage == 'N2'")[["channel", "density"]]
    >>> events.export("results/night")
    """
    from hypnoflow.methods.microstructure.one_recording import events_of  # slow to import

    settings = settings_of(config)
    if stages is None:
        stages = score(recording, lights_off=lights_off, lights_on=lights_on, channels=channels)
    return events_of(recording, stages, (lights_off, lights_on), settings, channels)


def to_yasa(predictions: pd.DataFrame) -> "yasa.Hypnogram":
    """Turn a table of stages into a YASA hypnogram, for YASA's plots and statistics.

    Parameters
    ----------
    predictions
        What `score` gives, or a table of a cohort's `predictions/` or `hypnograms/`.

    Returns
    -------
    yasa.Hypnogram
        It begins at the table's first onset. It includes the stages' probabilities only if the
        table has them for every epoch.

    Raises
    ------
    HypnoflowError
        If the table lacks `onset` or `stage`, or its rows are not 30 s apart.

    Examples
    --------
    >>> hypnogram = hypnoflow.to_yasa(hypnoflow.score("night.edf"))
    >>> hypnogram.sleep_statistics()["TST"]
    """
    import yasa  # slow to import

    staged = {"onset", "stage"} <= set(predictions)
    if not staged or not np.allclose(np.diff(predictions["onset"]), STAGING_EPOCH_S, atol=0.01):
        raise HypnoflowError("A hypnogram needs a `stage` for every 30 s. Pass what `score` gives.")
    chances = predictions.reindex(columns=PROBABILITY_COLUMNS).reset_index(drop=True).astype(float)
    chances = chances.div(chances.sum(axis=1), axis=0).set_axis(
        list(_YASA_STAGES.values())[:-1], axis=1
    )
    stages = predictions["stage"].map(_YASA_STAGES).tolist()
    return yasa.Hypnogram(
        stages, freq="30s", proba=None if chances.isna().any(axis=None) else chances
    )


def load_results(folder: Path | str) -> CohortResults:
    """Open one cohort's finished results, to read its tables and to draw its figures anew.

    Parameters
    ----------
    folder
        The cohort's folder, such as `results/demo`. It may have been moved or copied, and nothing
        is written to it.

    Returns
    -------
    CohortResults
        `.tables` and `.figures` list the names. `.table(name)` reads a table as a DataFrame.
        `.figure(name, style=None)` draws that figure of the report, and no other, as a
        `matplotlib.figure.Figure`. `style` is a dict of rcParams or the path of a style sheet.

    Raises
    ------
    HypnoflowError
        If the folder holds no results, or when you ask for a table or figure that does not exist.
        Results of release 0.1.0 give their tables at once, but their figures only after the
        workflow has run again.

    Examples
    --------
    >>> results = hypnoflow.load_results("results/demo")
    >>> kappas = results.table("agreement/by_recording")
    >>> figure = results.figure("confusion", style={"font.size": 7})
    >>> figure.savefig("confusion.pdf")
    """
    return CohortResults(folder)
