from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.io.results import read_table
from hypnoflow.settings.training import Run
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.fsdm.fits import sensor_nights, train_network
from hypnoflow.workflow.job import job

with job(snakemake) as settings, own_gpu():
    nights = sensor_nights(Cohort.load(snakemake.input.nights), snakemake.input.batches)
    folds, fold = read_table(snakemake.input.folds), snakemake.wildcards.fold
    train_network(nights, folds, fold, Run(**settings), Path(snakemake.output[0]))
