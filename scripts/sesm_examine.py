from hypnoflow.deep.device import own_gpu
from hypnoflow.deep.model import load_model
from hypnoflow.deep.nights import split_validation
from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import read_table, write_tables
from hypnoflow.workflow.deep.nights import open_nights, sides
from hypnoflow.workflow.job import job
from hypnoflow.workflow.sesm.examination import examine_fold

with job(snakemake), own_gpu(), atomic_folder(snakemake.output[0]) as folder:
    model = load_model(snakemake.input.model)
    nights = open_nights(snakemake.input.nights, snakemake.input.batches)
    rest, held_out = sides(nights, read_table(snakemake.input.folds), snakemake.wildcards.fold)
    validation = split_validation(rest, model.run.settings["validation_share"], model.run.seed)[1]
    tables = examine_fold(model, validation, held_out, read_table(snakemake.input.waves))
    write_tables(tables, folder, ".parquet")
