# For a Slurm cluster. Copy this folder, and set your site's partitions and account; see docs/cluster.md.
executor: slurm
jobs: 200
retries: 2        # each attempt asks for twice the memory and time of the one before
latency-wait: 60  # seconds that a shared file system may take to show a job's output
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-cpu-partition
set-resources:
  train: &gpu {slurm_partition: gpu}
  transfer: *gpu
  experiments: *gpu
  prototypes: *gpu
  attributions: *gpu
  sesm_examine: *gpu
  fsdm_train: *gpu
  fsdm_stage: *gpu
  fsdm_experiments: *gpu
  microsleep_train: *gpu
  microsleep_detect: *gpu
  microsleep_embedding: *gpu
# A recording's jobs take seconds, so they share a submission before triage and one after it.
# Do not add `group-components`: behind a checkpoint, Snakemake then submits jobs twice.
groups:
  screen: intake
  align: intake
  preprocess: signals
  extract: signals
cores: 4          # per submission, which bounds how many of its jobs run at once
