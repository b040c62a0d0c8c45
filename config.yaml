# Every setting, with its default. Your own config needs only what differs.

# With no cohort here, the workflow simulates one. `hypnoflow init DATA_DIR` writes an entry for yours.
cohorts: {}
#  clinic:
#    samples: samples.tsv       # the sample sheet; paths here are relative to this file
#    methods: [adaptive, hmm, few_label, svm, yasa, microstructure]  # also protosleepnet, seqsleepnet, sesm, eegnet, fsdm; or microsleep
#    data: real                 # or surrogate or simulated; every figure says so
#    preset: null               # a data set's settings: anphy, sleep-edf, shhs, mesa, hmc, isruc, boas, ucd or bern
#    coding: null               # of integer stages: aasm, nsrr, wsc, isruc, ucd, dreams, eesm, physip, alice, or a mapping
#    epoch_seconds: null        # of a scoring that does not state it; null means 30
#    stage_column: null         # for a scoring table with several
#    scoring_offset: null       # seconds from the recording's start to the first row of a list
#    crop: lights               # analyse from lights-off to lights-on; or sleep, or none
#    crop_margin_minutes: 30    # kept either side of sleep by `crop: sleep`
#    reject: null               # a table of spans or channels to leave out
#    labels: null               # a filled-in copy of adaptive/to_review.tsv or few_label/to_score.tsv
#    hypnograms: auto           # the stages that analyses use: manual where scored, else the best method's; or manual, or a method
#    covariates: []             # columns of the sheet that comparisons and associations adjust for
#    predictors: auto           # columns of the sheet to set every marker against, such as [age]; auto takes the continuous ones
#    replication: false         # as in the paper: PCA, ICA and K see the held-out subjects
#    published: null            # anphy, sleep-edf or bern: set the paper's figures beside ours
#    deep_leads: []             # for the deep models, such as [C4-M1, EOG, Chin]; empty takes up to five
#    sensors: []                # for fsdm, such as [C4-M1, Thorax, HeartRate]; empty takes all that are shared
#    project_into: null         # another cohort, or its models/hmm folder: take its components and states
#    trained_on: []             # other cohorts whose deep models are to stage this one too
#    explain: {}                # recording: times in seconds of epochs that protosleepnet is to explain
#    split:                     # of wakefulness tests, in place of folds; all other subjects are trained on
#      validation: []           # subjects on whom the networks are compared
#      test: []                 # subjects who are held out
#    channels:
#      rename: {}               # label in the file: a label that is recognised
#      units: {}                # label, or "*" for all with an unknown unit: uV, mV or V
#      exclude: []              # labels never to use
#      eeg: []                  # the EEG leads wanted, such as [C4-M1]; empty takes the common set
#      positions: null          # a file of electrode positions; null takes the standard ones

epochs: [30, 4]               # epoch lengths in seconds; staging is scored at 30
spaces: [ica, pca]            # the components in which the one HMM is shown; the first is the method `hmm`
seed: 0                       # of folds, starts, samples and intervals
keep_preprocessed: true       # false deletes the preprocessed signals once their features exist

quality:                      # judged per channel and 2 s, before any filter
  min_uv: 1                   # a smaller peak-to-peak range is implausible
  max_eeg_uv: 2000            # and so is a larger one, in the EEG
  max_other_uv: 20000         # the same for EOG, EMG and ECG
  clipped_share: 0.4          # this share of samples at the extremes means clipping
  mains_uv: 50                # RMS at 50 or 60 Hz that counts as mains-ridden
  min_minutes: 5              # a recording with less usable EEG is excluded
  checks: full                # also finds pops and noisy or bridged leads; basic does not, as in the paper
  jump_uv: 100                # the smallest sudden change in the EEG that can count as a pop
  noise_ratio: 4              # a lead with this many times its neighbours' fast activity is noisy
  heartbeats: sleepecg        # the beat detector; or paper, which can take T waves for beats

montage:
  coverage: 0.5               # a lead is used if this share of the recordings has it
  average_min_leads: 6        # referential EEG with this many leads takes the average reference
  reduced: [F3, F4, C3, C4, O1, O2]  # also analysed by itself; [] turns that off

preprocess:
  eeg: [0.5, 40]              # pass-band in Hz, and the range of the EEG's spectrum
  eog: [0.3, 15]              # pass-band in Hz
  emg: [10, 50]               # pass-band in Hz, and the band of EMG power
  ecg: [0.5, 20]              # pass-band in Hz
  interpolate_min_leads: 12   # good leads with positions needed to interpolate a bad one

features:
  bands:                      # in Hz, both edges included; null removes one
    low_delta: [0.5, 1.5]
    high_delta: [1, 4]
    theta: [4, 8]
    alpha: [8, 12]
    low_sigma: [10, 13]
    high_sigma: [12, 16]
    beta: [15, 25]
    gamma: [25, 40]
  floor: minimum              # log powers are measured from the bin with the least power; smoothed is steadier at 4 s

cleaning:
  clip: 5                     # z-scores are cut off here
  standardise: night          # z-scores within each night, as in the paper; cohort keeps the differences between people

adaptive:
  adapt: true                 # false keeps to the smoothed pretrained start where labels do not help
  label_share: 1              # of the training nights' manual stages that it may learn from; 0 for none
  max_labels: 40000           # more are thinned at random
  review_stretches: 60        # of three epochs each, that adaptive/to_review.tsv lists for a scorer

components:
  variance: 0.9               # the SVM gets the PCs that explain this share
  major: 0.02                 # ICA and the HMM get the PCs that each explain this share
  max_components: 128         # no more PCs than this are computed
  true_sources: false         # true unmixes unit-variance PCs; false unscaled ones, as in the paper
  ica_starts: 6               # ICA goes on from the best of this many random starts

hmm:
  states: auto                # or a number; auto chooses within the training subjects, without labels
  min_states: 2               # the fewest that auto takes; above 2, it fits these even if it finds none
  max_states: 16              # the most that auto considers
  rule: reproducible          # auto goes by held-out likelihood and by what is found again; or bic, or paper
  selection_folds: 3          # or loso: the folds within which bic and paper choose
  starts: 3                   # tried for the final fit
  moves: 4                    # tries to improve the best start by splitting and merging states
  shrinkage: 0.25             # draws the states' covariances together, so that they suit other people
  naming: soft                # stages from a random epoch per state and subject; typical takes the surest epoch
  tolerance: 0.0003           # EM stops when an iteration gains fewer nats per epoch
  max_iterations: 200         # or after this many, with a warning
  max_epochs: 200000          # a larger cohort is fitted on a random draw of whole nights

svm:
  c: 1                        # smaller values regularise more
  max_epochs: 50000           # a larger training set is thinned evenly
  curve_epochs: 10000         # the same, for the curve over the number of components

few_label:
  share: 0.01                 # of the training epochs whose labels may be used
  max_labels: 2000            # and never more than this
  recipe: extended            # adds cohort-wide features, favours rare stages and doubts early REM; or plain

training:                     # of the deep models; docs/deep.md lists each model's settings
  preset: cpu                 # small networks for two cores; or paper, which wants a GPU
  folds: all                  # every fold and a fit to everyone; or a number: only the first few folds
  seed: 0                     # of weights, batches and validation subjects
  frames: null                # spectra per epoch, 1 to 29; null takes the preset's 3 or 29
  models: {}                  # in place of the preset's values, such as {protosleepnet: {rounds: 30}}
  sweeps: {}                  # a grid to train as well, or a list of grids: {protosleepnet: {prototypes: [15, 65]}}
  explanations:
    occlusion: [0.25, 0.5]    # chances that a channel is removed from an epoch
    gradient_steps: 128       # of Integrated Gradients
    hybrid_steps: 500         # of the search for a prototype's hybrid instance
    hybrid_penalty: 0.1       # on that instance's distance from the real epoch
    rule_threshold: 0.1       # the relevance that a channel or band needs to enter a rule
    posthoc_prototypes: 15    # fitted to the frozen seqsleepnet
    posthoc_epochs: 20000     # the most training epochs that they are fitted to
    posthoc_steps: 1000       # of training for their SimVQ kind
    event_epochs: 200         # of N2 and N3 per night, in which sesm's parts are set against spindles and slow waves

fsdm:
  scales: {belt: auto, ppg: auto}  # signal group: what to multiply by; others take the paper's factor
  per_sensor: false           # true trains a network per sensor, not per signal group
  samples: null               # hypnograms drawn per night; null takes the preset's number
  steps: null                 # of the sampler; null takes the preset's number
  lowest_noise: null          # at which the sampler stops; null takes the preset's 0.3 or 0.0001
  clip: false                 # true cuts negative estimates off at zero
  weights: null               # of the sensors: by their gain, or equal; null takes gain for cpu, equal for paper
  level: 0.9                  # the share of nights whose manual value a measure's interval is to hold
  combinations: []            # of sensors, to test besides each alone and all, such as [[Thorax, PPG]]
  degraded_nights: 2          # per fold, on which the first sensor is damaged; 0 turns that off

microsleep:
  step: 32                    # samples at 200 Hz between two decisions: 1, 2, 4 and so on up to 64
  episodes:
    smoothing_seconds: 0.5    # each such stretch takes its commonest class
    min_seconds: 1            # shorter episodes are dropped
    max_seconds: null         # longer ones too; null keeps them, as the Bern labels do
    min_probability: auto     # that an episode must reach at some moment; auto is chosen on validation subjects
  tsne_recordings: 2          # of the training side, and as many unseen; 0 turns the view off
  tsne_points: 1500           # per recording, at most

microstructure:
  leads: standard             # in which events are searched for: up to six standard ones; or all, or a list
  invert: []                  # leads that are stored upside down, such as [C3]; or all
  spindles: standard          # or sensitive, or YASA's own arguments, such as {thresh: {rms: 2}}
  slow_waves: standard        # or YASA's own arguments, such as {amp_ptp: [60, 350]}
  fast_spindle_hz: 13         # a spindle of this frequency or more is fast
  bands:                      # in Hz, for band power; null removes one
    delta: [0.5, 4]
    theta: [4, 8]
    alpha: [8, 12]
    sigma: [12, 16]
    beta: [16, 30]
    gamma: [30, 40]
  aperiodic_hz: [2, 20]       # the range in which the exponent and offset are fitted
  by_state: true              # false leaves out the results by state, and then needs no HMM
  exports: [edf, bids, luna]  # the formats in which each night's events are also written

gpu:                          # for the deep models; see docs/cluster.md
  use: auto                   # auto insists on a GPU only for the paper preset; true always does; false uses the CPU
  partition: auto             # Slurm's partition for GPU jobs; auto takes the one named gpu, if there is one
  model: null                 # the kind of GPU to ask Slurm for, such as a100
  gres: null                  # or the request in Slurm's --gres form, such as "gpu:a100:1"
  training_hours: null        # that a training job asks for; null takes 2, or 48 for the paper preset

validation:
  folds: auto                 # up to 8 subjects are left out singly, more make 5 folds; or loso, or a number

statistics:
  resamples: 2000             # of subjects, for intervals
  alpha: 0.05                 # the error rate that group comparisons are corrected to

report:
  max_nights: 100             # nights that are drawn as files; the page lists all
  pdf: false                  # write every figure as PDF too
  style: {}                   # matplotlib settings, such as {font.size: 7}, or the path of a style sheet
