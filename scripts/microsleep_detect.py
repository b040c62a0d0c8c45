from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.deep.microsleep.model import Model
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import read_table
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.job import job
from hypnoflow.workflow.microsleep.fits import detect_all, on_own_leads
from hypnoflow.workflow.microsleep.trials import open_trials, to_search

with job(snakemake) as settings, own_gpu(), atomic_folder(snakemake.output[0]) as folder:
    model = on_own_leads(Model.load(Path(snakemake.input.model)), *settings["leads"])
    trials = open_trials(Cohort.load(snakemake.input.nights), snakemake.input.batches)
    sides = to_search(trials, read_table(snakemake.input.folds), snakemake.wildcards.fold, settings)
    detect_all(model, sides, settings["step"], folder)
