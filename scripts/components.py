from hypnoflow.io.atomic import atomic_folder
from hypnoflow.io.results import write_tables
from hypnoflow.workflow.components import component_tables, write_components
from hypnoflow.workflow.decompose import Projected
from hypnoflow.workflow.job import job

with job(snakemake):
    projected = Projected.load(snakemake.input[0])
    with atomic_folder(snakemake.output.nights) as folder:
        write_components(projected, folder)
    with atomic_folder(snakemake.output.tables) as folder:
        write_tables(component_tables(projected), folder)
