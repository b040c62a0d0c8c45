from hypnoflow.deep.microsleep.trials import prepare_trial
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.workflow.deep.inputs import open_batch
from hypnoflow.workflow.job import job

with job(snakemake) as settings, atomic_folder(snakemake.output[0]) as folder:
    for name, screened, _, period in open_batch(settings["signals"], snakemake.input):
        prepare_trial(screened, settings["leads"], period, folder / name)
