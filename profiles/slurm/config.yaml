# For a Slurm cluster; see docs/cluster.md. GPUs and their partition are set under `gpu` in the config.
executor: slurm
jobs: 200
retries: 2        # each attempt asks for twice the memory and, except for training, twice the time
latency-wait: 60  # seconds that a shared file system may take to show a job's output
# default-resources:
#   slurm_account: your-account
#   slurm_partition: your-cpu-partition
# A recording's jobs take seconds, so hypnoflow packs a group's jobs of eight recordings together.
# `group-components` changes that number.
groups:
  screen: intake
  align: intake
  preprocess: signals
  extract: signals
  pretrained: staging
cores: 4          # per submission, which bounds how many of its jobs run at once
