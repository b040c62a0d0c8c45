from hypnoflow.deep.device import own_gpu
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import read_table, write_tables
from hypnoflow.settings.training import ExplanationSettings
from hypnoflow.stats.inference import Bootstrap
from hypnoflow.workflow.deep.experiments import experiment_tables
from hypnoflow.workflow.deep.nights import open_nights
from hypnoflow.workflow.job import job

with job(snakemake) as settings, own_gpu():
    tables = experiment_tables(
        open_nights(snakemake.input.nights, snakemake.input.batches),
        read_table(snakemake.input.folds),
        [(*fit, path) for fit, path in zip(settings["fits"], snakemake.input.fits, strict=True)],
        ExplanationSettings(**settings["explanations"]),
        Bootstrap(**settings["bootstrap"]),
    )
    with atomic_folder(snakemake.output[0]) as folder:
        write_tables(tables, folder)
