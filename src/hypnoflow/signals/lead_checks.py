"""Faults that show only against a trace's own night, or against the other EEG leads."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hypnoflow.io.recording.channel_labels import ELECTRICAL
from hypnoflow.io.recording.channels import Trace
from hypnoflow.settings.signals import QualitySettings
from hypnoflow.signals.faults import Fault, Flags, has, mark
from hypnoflow.signals.leads import MASTOIDS
from hypnoflow.signals.levels import Likeness
from hypnoflow.signals.quality import Scan
from hypnoflow.signals.resample import Floats

Mask = NDArray[np.bool_]

_JUMP_SCALE = {"eeg": 1, "eog": 4, "emg": 10, "ecg": 10}  # of `jump_uv`: saccades and twitches
_SHARP = 12  # a jump against the mean change in its cell; noise reaches about 7
_TAIL_CELLS = 3  # how long an amplifier may take to settle
_HELD = 0.25  # of a cell
_FEW_LEADS = 4  # fewer lie so far apart that they differ much by nature
_QUIET_FAST_UV, _QUIET_SLOW_UV = 5.0, 30.0  # below these, no lead is called noisy
_LASTING_CELLS = 7
_STEADY_CELLS, _STEADY = 60, 2.0  # the highest level of 2 min against the lowest
_RELATED, _UNRELATED, _FOREIGN = 0.5, 0.65, 0.75  # as distances: one minus the correlation
_BRIDGED = 0.01
_LOOSE_HUM = 2  # times that of the median EEG trace
_COPY_UV = 0.3  # less than any amplifier's own noise


def check_leads(scan: Scan, traces: Sequence[Trace], settings: QualitySettings) -> dict[int, int]:
    """Add jumps, noise and bridges to the flags. Gives the row that each bridged row repeats."""
    _mark_jumps(scan, traces, settings.jump_uv)
    _mark_noise(scan, traces, settings.noise_ratio)
    eeg = [row for row, trace in enumerate(traces) if trace.kind == "eeg"]
    _clear_shared_hum(scan, eeg)
    for row in eeg if len(eeg) < _FEW_LEADS else ():
        _mark_steady_noise(scan.flags[row], scan.levels.fast[row], settings.noise_ratio)
    return _mark_bridges(scan, traces)


def typical(values: NDArray[Any]) -> float:
    """The median of the values that are known, or NaN."""
    known = np.sort(values[np.isfinite(values)].astype(np.float32))  # faster than `np.median`
    return (
        float(known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2 if len(known) else np.nan
    )


def _clear_shared_hum(scan: Scan, eeg: Sequence[int]) -> None:
    """Hum from the reference or the ground reaches all electrodes, and cancels in a derivation.

    Near the limit only a few of them exceed it, and those would be taken for loose.
    """
    humming = has(scan.flags[list(eeg)], Fault.MAINS).sum(axis=0)
    if not len(cells := np.flatnonzero((humming > 0) & (2 * humming < len(eeg)))):
        return
    where = np.ix_(np.array(eeg), cells)
    hum = scan.levels.mains[where].astype(np.float32)
    shared = hum < _LOOSE_HUM * np.nanmedian(hum, axis=0)
    scan.flags[where] &= ~(shared * np.uint16(Fault.MAINS))


def _mark_jumps(scan: Scan, traces: Sequence[Trace], jump_uv: float) -> None:
    levels = scan.levels
    live = ~has(scan.flags, Fault.GAP | Fault.FLAT | Fault.REJECTED)
    usual = np.array([typical(jumps[row]) for jumps, row in zip(levels.jump, live, strict=True)])
    is_eeg = np.array([trace.kind == "eeg" for trace in traces], bool)
    # Each heart beat is a jump, so a trace's own night sets the limit, unless it pops all night.
    highest_usual = np.where(is_eeg, 3 * typical(usual[is_eeg]), np.inf)
    for row, trace in enumerate(traces):
        if trace.kind not in ELECTRICAL:
            continue
        flags, smallest = scan.flags[row], _JUMP_SCALE[trace.kind] * jump_uv
        span = np.where(live[row], levels.span[row], np.nan)
        if usual[row] > highest_usual[row]:
            limit = np.fmax(smallest, 3 * highest_usual[row])
        else:  # a jump that is smaller than the waves beside it is lost among them
            beside = np.fmin(np.r_[np.nan, span[:-1]], np.r_[span[1:], np.nan])
            limit = np.fmax(np.fmax(smallest, 3 * usual[row]), 0.75 * beside)
        limit = np.fmax(limit, _SHARP * levels.slope[row].astype(float))
        mark(flags, live[row] & (levels.jump[row] > limit), Fault.JUMP)
        after_good = np.r_[False, ~has(flags[:-1], ~Fault.MAINS)]
        mark(flags, live[row] & after_good & (levels.entry[row] > limit), Fault.JUMP)
        _mark_settling(flags, span > np.fmax(4 * typical(span), smallest))
        if trace.kind == "eeg":  # a dropout that is shorter than a cell
            held = levels.held[row] > _HELD + 3 * typical(levels.held[row, live[row]])
            mark(flags, held & ~has(flags, ~Fault.MAINS), Fault.FLAT)


def _mark_settling(flags: Flags, still_large: Mask) -> None:
    """The cells in which the amplifier comes back from a large fault."""
    large = has(flags, Fault.JUMP | Fault.SCALE | Fault.CLIPPED)
    tail = np.zeros_like(large)
    for _ in range(_TAIL_CELLS):
        tail[1:] |= (large | tail)[:-1] & still_large[1:] & ~large[1:]
    mark(flags, tail, Fault.JUMP)


def _mark_noise(scan: Scan, traces: Sequence[Trace], noise_ratio: float) -> None:
    good = ~has(scan.flags, ~(Fault.MAINS | Fault.JUMP))
    excess = np.zeros(scan.flags.shape, dtype=np.float16)
    for window in scan.likeness:
        where = window.rows, window.cells
        fast, slow = (v[where].astype(np.float32) for v in (scan.levels.fast, scan.levels.slow))
        of_fast, of_slow = (_over_neighbours(v, good[where], window) for v in (fast, slow))
        unrelated = _unrelated(window, of_fast, of_slow, traces)
        of_fast, of_slow = of_fast * (fast > _QUIET_FAST_UV), of_slow * (slow > _QUIET_SLOW_UV)
        if len(window.rows) < _FEW_LEADS:
            of_fast /= 2
            of_slow /= 3
        excess[where] = np.minimum(np.maximum(of_fast, of_slow / 1.5), 1000)
        scan.flags[where] |= unrelated[:, None] * good[where] * np.uint16(Fault.NOISY)
    for row in np.flatnonzero(excess.any(axis=1)):
        # A lead that is noisy for most of the night is not trusted in its better moments.
        mostly = typical(excess[row, good[row]]) > noise_ratio
        loud = excess[row] > (noise_ratio / 2 if mostly else noise_ratio)
        nearby = np.convolve(np.pad(loud, _LASTING_CELLS // 2), np.ones(_LASTING_CELLS), "valid")
        lasting = nearby > _LASTING_CELLS / 2
        mark(scan.flags[row], good[row] & (lasting | (excess[row] > 2 * noise_ratio)), Fault.NOISY)


def _mark_steady_noise(flags: Flags, fast: NDArray[Any], noise_ratio: float) -> None:
    """For a lead with few neighbours or none. Muscle is as loud, but not steady for minutes."""
    if len(fast) < _STEADY_CELLS:
        return
    fast = np.where(has(flags, ~Fault.MAINS), np.nan, fast.astype(np.float32))
    stretches = sliding_window_view(fast, _STEADY_CELLS)
    lowest, highest = stretches.min(axis=1), stretches.max(axis=1)
    limit = np.fmax(1.5 * noise_ratio * typical(fast), 3 * _QUIET_FAST_UV)
    noisy = (lowest > limit) & (highest < _STEADY * lowest)
    mark(flags, np.convolve(noisy, np.ones(_STEADY_CELLS, bool)), Fault.NOISY)


def _over_neighbours(level: Floats, good: Mask, window: Likeness) -> Floats:
    """Each level over that of the median lead, or of its closest relative if that is higher.

    Blinks are large at Fp1, but Fp2 has them too.
    """
    ordered = np.sort(np.where(good, level, np.inf), axis=0)
    middle = np.take_along_axis(ordered, np.maximum(good.sum(axis=0, keepdims=True) - 1, 0) // 2, 0)
    related = (window.distance[:, :1] < _RELATED) & good[window.partner]
    usual = np.maximum(middle, np.where(related, level[window.partner], 0))
    return np.where(good, level, 0) / np.maximum(usual, np.float32(1e-3))


def _unrelated(window: Likeness, of_fast: Floats, of_slow: Floats, traces: Sequence[Trace]) -> Mask:
    """Leads that follow no other while the rest follow each other, as an open input does.

    So may a quiet lead beside the reference, or one far from the others. A lead therefore counts
    only if it looks like noise, or if it is of normal size while the others agree closely.
    """
    nearest = window.distance[:, 0]
    alone = nearest > _UNRELATED
    if not alone.any() or np.sum(nearest < _RELATED) < max(_FEW_LEADS - 1, 2 * alone.sum()):
        return np.zeros_like(alone)
    alone &= [traces[row].electrode not in MASTOIDS for row in window.rows]
    fast, slow = np.median(of_fast, axis=1), np.median(of_slow, axis=1)
    like_noise = (fast > np.maximum(2 * slow, 1.4)) | (slow > 2)
    others_agree = nearest[nearest <= _UNRELATED].max() < _RELATED / 2
    return alone & (like_noise | (others_agree & (nearest > _FOREIGN) & (slow > 0.6)))


def _mark_bridges(scan: Scan, traces: Sequence[Trace]) -> dict[int, int]:
    """Of two leads that are the same, the later in the file is marked, so one of them stays."""
    repeated: Counter[tuple[int, int]] = Counter()
    for window in scan.likeness:
        nearest, third = window.distance[:, 0], window.distance[:, -1]
        close = np.flatnonzero(nearest < _BRIDGED)
        groups: list[set[int]] = []
        for at in close:
            row, other = window.rows[at], window.rows[window.partner[at]]
            size = typical(scan.levels.slow[row, window.cells])
            copy = nearest[at] < _BRIDGED / 10 and size**2 * 2 * nearest[at] < _COPY_UV**2
            # Where all leads share a large signal, all are close without being bridged.
            stands_out = nearest[at] < 0.1 * (third[at] if len(window.rows) > 2 else 3 * _BRIDGED)
            if (copy or stands_out) and not _alike_by_design(
                traces[row], traces[other], window.inverted[at]
            ):
                joined = {row, other}.union(*(group for group in groups if group & {row, other}))
                groups = [group for group in groups if not group & joined] + [joined]
        for kept, *others in map(sorted, groups):
            good = ~has(scan.flags[kept, window.cells], ~Fault.MAINS)
            for row in others:
                mark(scan.flags[row, window.cells], good, Fault.BRIDGED)
                repeated[row, kept] += 1
    return dict(reversed([pair for pair, _ in repeated.most_common()]))


def _alike_by_design(one: Trace, other: Trace, inverted: bool) -> bool:
    """One electrode in two derivations, linked mastoids, or a pair whose mean is the reference."""
    electrodes = {one.electrode, other.electrode}
    if len(electrodes) == 1 or electrodes <= set(MASTOIDS) or one.electrode == other.reference:
        return True
    rows = {re.sub(r"\d+", lambda n: str((int(n[0]) + 1) // 2), name) for name in electrodes}
    return inverted and len(rows) == 1
