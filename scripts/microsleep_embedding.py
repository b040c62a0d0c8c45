from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.deep.microsleep.model import Model
from hypnoflow.io.results import read_table, write_table
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.job import job
from hypnoflow.workflow.microsleep.fits import embedding_table
from hypnoflow.workflow.microsleep.trials import divide, open_trials

with job(snakemake) as settings, own_gpu():
    trials = open_trials(Cohort.load(snakemake.input.nights), snakemake.input.batches)
    sides = divide(trials, read_table(snakemake.input.folds), "1", settings["division"])
    model = Model.load(Path(snakemake.input.model))
    table = embedding_table(model, sides, settings["recordings"], settings["points"])
    write_table(table, snakemake.output[0])
