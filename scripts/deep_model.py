from pathlib import Path

from hypnoflow.io.atomic import atomic_folder
from hypnoflow.workflow.deep.saving import save_fit
from hypnoflow.workflow.job import job

with job(snakemake) as settings, atomic_folder(snakemake.output[0]) as folder:
    save_fit([Path(fit) for fit in snakemake.input], settings, folder)
