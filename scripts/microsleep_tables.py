from hypnoflow.io.atomic import atomic_folder
from hypnoflow.workflow.job import job
from hypnoflow.workflow.microsleep.results import write_results

with job(snakemake) as settings, atomic_folder(snakemake.output[0]) as folder:
    write_results(snakemake.input, settings, folder)
