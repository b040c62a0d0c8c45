from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.io.results import read_table
from hypnoflow.settings.training import Run
from hypnoflow.workflow.deep.nights import open_nights
from hypnoflow.workflow.deep.training import train_fold
from hypnoflow.workflow.job import job

with job(snakemake) as settings, own_gpu():
    train_fold(
        open_nights(snakemake.input.nights, snakemake.input.batches),
        read_table(snakemake.input.folds),
        snakemake.wildcards.fold,
        Run(**settings["run"]),
        Path(snakemake.output[0]),
    )
