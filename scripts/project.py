from pathlib import Path

from hypnoflow.io.atomic import atomic_folder
from hypnoflow.states.saved import SavedModel
from hypnoflow.workflow.job import job
from hypnoflow.workflow.projection import project_batch

with job(snakemake) as sources, atomic_folder(snakemake.output[0]) as folder:
    project_batch(SavedModel.load(Path(snakemake.input.model)), sources, snakemake.input, folder)
