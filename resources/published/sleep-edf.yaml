# What three papers report on Sleep-EDF, for a cohort with `published: sleep-edf`.
# Ours is the `mean`, or the column `value`, of the rows of `table` that match `where` and the figure.
source: >-
  Gagliardi et al. (2026) and van Gorp et al. (2025) used the cassette recordings of Sleep-EDF
  Expanded, and Adey et al. (2024) their first 20 subjects.
note: The subjects of each paper's splits are not all known, so ours differ. Expect a few points either way.
results:
  - name: ProtoSleepNet, in the paper with 15 prototypes
    table: agreement/summary
    where: {method: protosleepnet, group: all, classes: 5}
    figures: {accuracy: 0.8154, kappa: 0.74}
  - name: ProtoSleepNet, 65 prototypes
    table: agreement/summary
    where: {method: protosleepnet-prototypes-65, group: all, classes: 5}
    figures: {accuracy: 0.8366, kappa: 0.77}
  - name: SeqSleepNet
    table: agreement/summary
    where: {method: seqsleepnet, group: all, classes: 5}
    figures: {accuracy: 0.8214, kappa: 0.75}
  - name: ProtoSleepNet, accuracy with channels lost
    table: deep/robustness_summary
    where: {method: protosleepnet, metric: accuracy}
    by: condition
    figures: {random_25: 0.8131, random_50: 0.8045, no_eeg: 0.7749, eeg_only: 0.7480}
  - name: SeqSleepNet, accuracy with channels lost
    table: deep/robustness_summary
    where: {method: seqsleepnet, metric: accuracy}
    by: condition
    figures: {random_25: 0.7734, random_50: 0.6297, no_eeg: 0.5999, eeg_only: 0.5917}
  - name: SeqSleepNet, accuracy through post-hoc prototypes
    table: deep/posthoc_summary
    where: {method: seqsleepnet, metric: accuracy}
    by: condition
    figures: {protonet: 0.7222, simvq: 0.7466}
  - name: EEG-SESM
    table: sesm/splits
    where: {method: sesm}
    value: value
    figures: {accuracy: 0.764, precision: 0.701, recall: 0.693, recall_W: 0.738, recall_N1: 0.286,
              recall_N2: 0.851, recall_N3: 0.863, recall_R: 0.724}
  - name: EEG-SESM, mean of three splits
    table: sesm/scores_summary
    where: {method: sesm, side: held out}
    figures: {aopc_legacy: 0.657}
  - name: EEGNet
    table: sesm/splits
    where: {method: eegnet}
    value: value
    figures: {accuracy: 0.716, precision: 0.686, recall: 0.727, recall_W: 0.670, recall_N1: 0.570,
              recall_N2: 0.711, recall_N3: 0.990, recall_R: 0.695}
  - name: FSDM, Fpz-Cz
    table: fsdm/fsdm/setups_summary
    where: {setup: Fpz-Cz, group: all, classes: 5}
    figures: {accuracy: 0.825, kappa: 0.753, macro_f1: 0.754}
  - name: FSDM, Pz-Oz
    table: fsdm/fsdm/setups_summary
    where: {setup: Pz-Oz, group: all, classes: 5}
    figures: {accuracy: 0.799, kappa: 0.715, macro_f1: 0.724}
  - name: FSDM, EOG
    table: fsdm/fsdm/setups_summary
    where: {setup: EOG, group: all, classes: 5}
    figures: {accuracy: 0.792, kappa: 0.704, macro_f1: 0.723}
  - name: FSDM, both EEG
    table: fsdm/fsdm/setups_summary
    where: {setup: Fpz-Cz + Pz-Oz, group: all, classes: 5}
    figures: {accuracy: 0.827, kappa: 0.755, macro_f1: 0.756}
  - name: FSDM, all three
    table: fsdm/fsdm/setups_summary
    where: {setup: all, group: all, classes: 5}
    figures: {accuracy: 0.829, kappa: 0.758, macro_f1: 0.762}
