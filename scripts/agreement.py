from pathlib import Path

from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import write_tables
from hypnoflow.stats.agreement import agreement_tables
from hypnoflow.stats.inference import Bootstrap
from hypnoflow.workflow.cohort import Cohort
from hypnoflow.workflow.evaluation import curves, read_groups, scored_nights
from hypnoflow.workflow.job import job

with job(snakemake) as settings:
    groups = read_groups(snakemake.input.people)
    predictions = [Path(folder) for folder in snakemake.input.predictions]
    nights = scored_nights(Cohort.load(snakemake.input.nights), groups, predictions)
    tables = agreement_tables(nights, **settings)
    tables |= curves(snakemake.params.parts, Bootstrap(**settings))
    with atomic_folder(snakemake.output[0]) as folder:
        write_tables(tables, folder)
