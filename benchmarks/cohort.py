"""Every cohort-wide job, from features to report, for 100 and 1,000 eight-hour nights."""

from pathlib import Path

from benchmarks.measure import show
from benchmarks.nights import SIX_LEADS
from benchmarks.studies import (
    EXTRACTED,
    HYPNOFLOW,
    PRETRAINED,
    SCREENED,
    describe,
    job_costs,
    link,
    originals,
    timed,
)

_CONFIG: dict[str, object] = {
    "validation": {"folds": 2},
    "spaces": ["ica"],
    "hmm": {"states": 5},
    "report": {"max_nights": 5},
}


def run(folder: Path) -> None:
    originals(folder, SIX_LEADS, 8, _CONFIG)
    seconds, peak = {}, {}
    for count in (100, 1000):
        study = folder / str(count)
        describe(study, folder, count, _CONFIG)
        link(study, folder, count, [*SCREENED, *EXTRACTED, PRETRAINED])
        seconds[count], _ = timed(HYPNOFLOW, study)
        largest = job_costs(study).nlargest(1, "peak_mb").iloc[0]
        peak[count] = largest["peak_mb"]
        page_mb = (study / "results/c/report.html").stat().st_size / 1e6
        print(
            f"    {count} nights: {seconds[count]:.0f} s, {peak[count]:.0f} MB at most "
            f"({largest['step']}), a report of {page_mb:.1f} MB",
            flush=True,
        )
    show("time, 1,000 / 100 nights", seconds[1000] / seconds[100], "12 or less")
    show("largest job / 4 GB", peak[1000] / 4096, "1 or less")
