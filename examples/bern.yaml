# The protocol of Malafeev et al. (2021) on the Bern wakefulness tests (doi:10.5281/zenodo.3251716).
# Run `hypnoflow init BERN_FOLDER`, and replace the config.yaml that it writes with this file.
# It wants a GPU: a pass is 50 million windows. `steps` shortens it.
cohorts:
  bern:
    samples: samples.tsv
    preset: bern        # microsleep, on the published split
    published: bern     # the report sets the paper's figures beside ours
training:
  preset: paper
  models:
    microsleep: {weighting: 0}  # the published class weights probably never acted
  sweeps:
    microsleep:
      - network: [2s, 4s, 8s, 16s, 32s, 16s_u, 16s_1c, 16s_embedding]
      - {network: [cnn_lstm], weighting: [1]}
microsleep:
  step: 1
