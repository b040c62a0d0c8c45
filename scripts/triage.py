from hypnoflow.io.documents import read_json, write_json
from hypnoflow.io.results import write_table
from hypnoflow.settings.signals import MontageSettings
from hypnoflow.workflow.job import job
from hypnoflow.workflow.triage import triage

with job(snakemake) as settings:
    result = triage(
        settings["subjects"],
        [read_json(path) for path in snakemake.input.screened],
        [read_json(path) for path in snakemake.input.aligned],
        MontageSettings(**settings["montage"]),
        settings["eeg"],
        settings["need"],
    )
    write_table(result.recordings, snakemake.output.recordings)
    write_table(result.montage, snakemake.output.montage)
    write_json(result.nights, snakemake.output.nights)
    write_json(result.plan, snakemake.output.plan)
