"""A recording's 30-s epochs, streamed into the classifiers' features."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hypnoflow.pretrained.features import FEATURES, PASSBAND, RATE, SAMPLES, Floats, epoch_features
from hypnoflow.pretrained.leads import find_leads
from hypnoflow.signals.cells import CELL_S
from hypnoflow.signals.dropouts import dropouts_and_steps
from hypnoflow.signals.leads import Lead
from hypnoflow.signals.screening import Screened
from hypnoflow.signals.stream import bad_leads, stream_leads
from hypnoflow.stages import STAGING_EPOCH_S


def choose_leads(
    screened: Screened, onset: NDArray[np.float64], wanted: NDArray[np.bool_]
) -> list[Lead]:
    """The leads to stage these epochs from. Those that last through them come first."""

    def good_epochs(lead: Lead) -> int:
        return int((wanted & _mostly_good(screened, [lead], onset)).sum())

    return find_leads(screened.usable_traces, good_epochs=good_epochs)


def read_features(
    screened: Screened, leads: Sequence[Lead], onset: NDArray[np.float64], wanted: NDArray[np.bool_]
) -> Floats:
    """Leads by epochs by FEATURES. NaN where an epoch is not wanted, or a lead is mostly bad."""
    features = np.full((len(leads), len(onset), len(FEATURES)), np.nan, dtype=np.float32)
    if not (len(leads) and wanted.any()):
        return features
    usable = wanted & _mostly_good(screened, leads, onset)
    for first, epochs in _stream_epochs(screened, leads, round(onset[0] * RATE), len(onset)):
        span = slice(first, first + epochs.shape[1])
        if (chosen := usable[:, span]).any():
            features[:, span][chosen] = epoch_features(epochs[chosen])
    return features


def _mostly_good(
    screened: Screened, leads: Sequence[Lead], onset: NDArray[np.float64]
) -> NDArray[np.bool_]:
    bad = bad_leads(leads, screened.bad_cells(), screened.flags.shape[1])
    cells = np.arange(STAGING_EPOCH_S // CELL_S) + (onset // CELL_S).astype(int)[:, None]
    whole = onset + STAGING_EPOCH_S <= bad.shape[1] * CELL_S  # a last odd second is in no cell
    return whole & (bad.take(cells, axis=1, mode="clip").mean(axis=2) < 0.5)


def _stream_epochs(
    screened: Screened, leads: Sequence[Lead], origin: int, count: int
) -> Iterator[tuple[int, Floats]]:
    """The first epoch's number, and leads by epochs by samples. Gaps are zero.

    An epoch that a block ends in is given again with the next block, and is then complete. Dropouts
    and steps are cut out, because they would ring into the epochs beside them. Other brief faults
    stay in the signal, as they did when the classifiers were trained.
    """
    passbands = {lead.kind: PASSBAND for lead in leads}
    last, unfinished = -1, np.empty(0, dtype=np.float32)
    cut = dropouts_and_steps(screened, {trace for lead in leads for _, trace in lead.terms})
    stream = stream_leads(screened.recording, leads, cut, passbands, RATE, contain=screened.contain)
    for block in stream:
        offset = block.first * CELL_S * RATE - origin
        start, stop = max(offset, 0), min(offset + block.data.shape[1], count * SAMPLES)
        if start >= stop:
            continue
        first, skipped = divmod(start, SAMPLES)
        epochs = np.zeros((len(leads), (stop - 1) // SAMPLES + 1 - first, SAMPLES), np.float32)
        if first == last:
            epochs[:, 0] = unfinished
        samples = block.data[:, start - offset : stop - offset]
        epochs.reshape(len(leads), -1)[:, skipped : skipped + stop - start] = samples
        last, unfinished = first + epochs.shape[1] - 1, epochs[:, -1]
        yield first, epochs
