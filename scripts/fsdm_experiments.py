from hypnoflow.deep.device import own_gpu
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import read_table
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.deep.nights import sides
from hypnoflow.workflow.fsdm.fits import experiment, load_ensemble, sensor_nights
from hypnoflow.workflow.job import job

with job(snakemake) as settings, own_gpu(), atomic_folder(snakemake.output[0]) as folder:
    nights = sensor_nights(Cohort.load(snakemake.input.nights), snakemake.input.batches)
    held_out = sides(nights, read_table(snakemake.input.folds), snakemake.wildcards.fold)[1]
    experiment(load_ensemble(snakemake.input.networks, settings), held_out, settings, folder)
