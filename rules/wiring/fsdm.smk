# The paths, inputs and settings of ../fsdm.smk.
from hypnoflow.settings.models.fsdm import PRIOR
from hypnoflow.signals.groups import group_of

SENSORS = WORK / "fsdm/inputs/{network}/{batch}"
NETWORK = WORK / "fsdm/{method}/fold-{fold}/{network}"


def sensor_batches(wildcards):
    """Of the job's own network if it has one, and else of all."""
    decided, own = plan(wildcards.cohort), wildcards.get("network")
    networks = [n for n in dict.fromkeys(decided.deep.sensors.values()) if own in (n, None)]
    return paths(SENSORS, wildcards.cohort, network=networks, batch=range(len(decided.batches)))


def sensor_settings(wildcards):
    sensors = [s for s, n in plan(wildcards.cohort).deep.sensors.items() if n == wildcards.network]
    scales = {g: s for g, s in SETTINGS.fsdm.scales.items() if g == group_of(sensors[0])}
    return {"signals": batch_signals(wildcards), "sensors": sorted(sensors), "scales": scales}


def fsdm_networks(wildcards, **fold):
    networks = [PRIOR, *dict.fromkeys(plan(wildcards.cohort).deep.sensors.values())]
    return expand(NETWORK, **wildcards, **fold, network=networks)


def sampler_settings(wildcards):
    sampler = SETTINGS.fsdm.sampler(SETTINGS.training.preset, SETTINGS.training.seed)
    return {"sensors": plan(wildcards.cohort).deep.sensors, "sampler": sampler.plain()}
