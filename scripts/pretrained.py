from hypnoflow.cohort.job import job
from hypnoflow.cohort.screening import load_screened
from hypnoflow.pretrained.job import write_pretrained
from hypnoflow.pretrained.staging import Person

with job(snakemake) as settings:
    files = snakemake.input
    screened = load_screened(files.signals, files.verdict, files.flags)
    person = Person(**settings["person"])
    write_pretrained(screened, files.aligned, person, settings["montage"], snakemake.output[0])
