# The data dictionary of the adaptive stager.
adaptive/nights.tsv:
  recording:
  basis: What its stages rest on. This is the `pretrained` start alone, that start `adapted` to the cohort, or the cohort's `labels` as well
  in_montage: Whether it has the cohort's montage. If not, it has only the pretrained start
  leads: The leads that the pretrained classifiers read, the best first
  trained_lead: Whether the best of them is a central lead, such as those classifiers were trained on
  scored: Whether it has a manual scoring
  confidence: The mean probability of its epochs' stages, which estimates the share that a scorer would agree with
  unsure_share: The share of its epochs whose stage has a probability below 0.6
  accuracy: The share of its epochs that agree with the manual scoring
  caution: How it is unlike a whole night of an adult
  rank: Its place in the order for review, from 1 for the least sure night
adaptive/to_review.tsv:
  recording:
  onset:
  epoch: The number of the 30-s epoch, counted from 1 at the start of the recording
  elapsed: The time from the start of the recording, as hours, minutes and seconds
  stretch: The stretch of three epochs that it belongs to, from 1 for the most useful
  confidence: The probability of the stage that it was given
  stage: Left blank for a scorer to fill in with W, N1, N2, N3 or R
adaptive/fits.tsv:
  fold: The fold whose subjects were held out, or `all` for the fit to everyone
  labels: The number of labelled epochs that the fit was given
  subjects: The number of subjects whom those epochs came from
  share_pretrained: The weight of the pretrained start in the result
  share_adapted: The weight of that start as restated in the cohort's components and states
  share_linear: The weight of logistic regression on the labels
  share_trees: The weight of boosted trees on the labels
  sharpness: The power to which probabilities are raised to calibrate them
  accuracy_without: The accuracy on left-out training subjects without using any label
  accuracy_with: The same with these weights
  missing_stages: The stages that make up under 0.5% of the labels of feature tables, and that are therefore seldom or never found
adaptive/calibration.tsv:
  confidence: The mean probability of the stage, over the held-out epochs in one tenth of its range
  accuracy: The share of those epochs that agree with the manual scoring
  epochs: Their number
figures/confidence.tsv: {like: [adaptive/nights.tsv]}
