# The Bern wakefulness tests, with the split of Malafeev et al. (2021). Subjects are the files' names.
methods: [microsleep]
split:
  validation: [3J4W, 9JQY, AsLD, d3ET, ipxV, JCpz, oOMR, RM1S, sNMf, uXdB, y5We, zaca]
  test: [0pai, 6iwd, Af8a, csxQ, ddTG, f8H5, fT68, puoa, QDsa, R2f3, Y4FK]
