from hypnoflow.deep.fsdm.inputs import write_sensors
from hypnoflow.deep.fsdm.recordings import read_sensors
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.workflow.deep.inputs import open_batch
from hypnoflow.workflow.job import job

with job(snakemake) as settings, atomic_folder(snakemake.output[0]) as folder:
    for name, screened, origin, period in open_batch(settings["signals"], snakemake.input):
        found = read_sensors(screened, settings["sensors"], settings["scales"], origin, period)
        write_sensors(dict(found), folder / f"{name}.safetensors")
