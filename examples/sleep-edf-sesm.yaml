# EEG-SESM and EEGNet (Adey et al. 2024) on Sleep-EDF's first 20 subjects. It wants GPUs.
#   hypnoflow run data/sleep-edf/samples-20.tsv
#   hypnoflow run --configfile sleep-edf-sesm.yaml
cohorts:
  sleep-edf-20:
    samples: data/sleep-edf/samples-20.tsv
    preset: sleep-edf
    methods: [sesm, eegnet]
    deep_leads: [Fpz-Cz]
    published: sleep-edf
validation:
  folds: 7              # with the next line, three splits of 15, 2 and 3 subjects
training:
  folds: 3
  preset: paper
  models:
    sesm: {validation_share: 0.12}
    eegnet: {validation_share: 0.12}
  sweeps:               # the paper's ablations; take them out to train two models and not 18
    sesm:
      - {kernel: [10, 20, 30, 40, 50, 60], diversity_threshold: [2]}
      - {heads: [4, 5, 6, 7, 8, 9], diversity_threshold: [2]}
      - {heads: [4], diversity_threshold: [2, 5, 7, 9, 10, 11]}
