# ProtoSleepNet (Gagliardi et al. 2026) and FSDM (van Gorp et al. 2025) on Sleep-EDF's 78 cassette
# subjects. It wants GPUs. Fetch the recordings first, and then name this file:
#   hypnoflow run data/sleep-edf/samples-78.tsv
#   hypnoflow run --configfile sleep-edf.yaml
cohorts:
  sleep-edf:
    samples: data/sleep-edf/samples-78.tsv
    preset: sleep-edf   # 30 minutes either side of sleep
    methods: [hmm, protosleepnet, seqsleepnet, fsdm]
    deep_leads: [Fpz-Cz, EOG]  # the paper adds the chin, but these files hold only its 1-Hz envelope
    sensors: [Fpz-Cz, Pz-Oz, EOG]
    published: sleep-edf
validation:
  folds: 10             # as for FSDM; ProtoSleepNet's paper has one 70/15/15 split
training:
  preset: paper
  models:
    fsdm: {validation_share: 0.11}
  sweeps:
    protosleepnet: {prototypes: [15, 65]}
fsdm:
  per_sensor: true
  combinations: [[Fpz-Cz, Pz-Oz]]
