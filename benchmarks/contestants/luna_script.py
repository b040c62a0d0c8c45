"""Luna's spindles, slow waves and band power by stage, for each EDF that it is given.

Its stager needs a model that is a separate download, so it reads the true stages instead.
"""

import sys
from pathlib import Path

import lunapi


def analyse(project: lunapi.proj, path: Path) -> None:
    night = project.inst(path.stem)
    night.attach_edf(str(path))
    night.attach_annot(str(path.with_suffix(".eannot")))
    night.eval("RESAMPLE sr=100 & EPOCH")  # as hypnoflow does; 256 Hz takes 3.5 times as long
    for stage in ("W", "N1", "N2", "N3", "R"):
        night.eval(f"MASK all & MASK unmask-if={stage} & PSD max=40")
        if (power := night.table("PSD", "B_CH")) is not None:
            power.to_csv(f"{path.stem}_power_{stage}.csv")
    night.eval("MASK ifnot=N2,N3 & RE & SPINDLES fc=13.5 per-spindle & SO mag=2 verbose")
    night.table("SPINDLES", "CH_F_SPINDLE").to_csv(f"{path.stem}_spindles.csv")
    night.table("SO", "CH_N").to_csv(f"{path.stem}_slow_waves.csv")


if __name__ == "__main__":
    luna = lunapi.proj(verbose=False)
    luna.silence(True)
    for name in sys.argv[1:]:
        analyse(luna, Path(name))
