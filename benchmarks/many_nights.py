"""A default run from EDF to report, with every job, for 100 and 1,000 nights of half an hour."""

import json
from pathlib import Path

from benchmarks.measure import show
from benchmarks.studies import HYPNOFLOW, job_costs, timed
from hypnoflow.simulate.cohort import Sleeper
from hypnoflow.simulate.night import simulate_night, write_night

_FEW, _MANY = 100, 1000


def run(folder: Path) -> None:
    rows = []
    for n in range(_MANY):
        sleeper = Sleeper(f"n{n}", f"s{n}", seed=n, hours=0.5, cycle_minutes=30)
        night = simulate_night(sleeper, ["C3"], 100, peripherals=False)
        write_night(night, folder / f"n{n}.edf", folder / f"n{n}.tsv")
        rows.append(f"n{n}\ts{n}\t../n{n}.edf\t../n{n}.tsv\tg{n % 2}\t{20 + n % 61}\n")
    seconds, costs = {}, {}
    for count in (_FEW, _MANY):
        (study := folder / str(count)).mkdir()
        header = "recording\tsubject\tsignals\tscoring\tgroup\tage\n"
        (study / "s.tsv").write_text(header + "".join(rows[:count]))
        cohort = {"samples": "s.tsv", "data": "simulated"}
        (study / "config.yaml").write_text(json.dumps({"cohorts": {"c": cohort}}))
        seconds[count], printed = timed(HYPNOFLOW, study)
        costs[count] = job_costs(study).groupby("step")["cpu_s"].sum()
        costs[count]["Snakemake and start-up"] = seconds[count] - costs[count].sum()
        lines = len(printed.splitlines())
        print(f"    {count} nights: {seconds[count]:.0f} s, {lines} lines printed", flush=True)
    for step, spent in costs[_MANY].nlargest(12).items():
        print(f"      {step:<24}{costs[_FEW][step]:6.0f} s{spent:6.0f} s")
    show("time, 1,000 / 100 nights", seconds[_MANY] / seconds[_FEW], "12 or less")
