from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.io.results import read_table
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.job import job
from hypnoflow.workflow.microsleep.fits import train_fit
from hypnoflow.workflow.microsleep.trials import divide, open_trials

with job(snakemake) as settings, own_gpu():
    trials = open_trials(Cohort.load(snakemake.input.nights), snakemake.input.batches)
    folds, fold = read_table(snakemake.input.folds), snakemake.wildcards.fold
    train_fit(
        divide(trials, folds, fold, settings["division"]), settings, Path(snakemake.output[0])
    )
