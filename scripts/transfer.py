from pathlib import Path

from hypnoflow.deep.device import own_gpu
from hypnoflow.deep.scoring import load_stager
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.workflow.deep.inputs import open_batch
from hypnoflow.workflow.deep.transfer import stage_batch
from hypnoflow.workflow.job import job

with job(snakemake) as signals, own_gpu(), atomic_folder(snakemake.output[0]) as folder:
    stage_batch(
        load_stager(Path(snakemake.input.model)), open_batch(signals, snakemake.input), folder
    )
