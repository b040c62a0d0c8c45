"""A training step of EEG-SESM's paper preset on 16 epochs. The literal one needs 12 GB."""

from pathlib import Path

from benchmarks.measure import measure, show

FORMS = {"literal": (False, False), "linear attention": (True, False), "and FFT": (True, True)}


def run(_: Path) -> None:
    costs = {name: measure("sesm_step", *form) for name, form in FORMS.items()}
    for name, cost in costs.items():
        print(f"    {name}: {cost.work_s:.1f} s, {cost.peak_mb:.0f} MB")
    literal, _, ours = costs.values()
    show("time, literal / ours", literal.work_s / ours.work_s, "2 or more")
    show("peak memory, literal / ours", literal.peak_mb / ours.peak_mb, "3 or more")
