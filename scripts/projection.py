from pathlib import Path

from hypnoflow.io.atomic import atomic_folder
from hypnoflow.states.saved import SavedModel
from hypnoflow.workflow.job import job
from hypnoflow.workflow.projection import gather_projection

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    batches = [Path(batch) for batch in snakemake.input.batches]
    gather_projection(SavedModel.load(Path(snakemake.input.model)), batches, folder)
