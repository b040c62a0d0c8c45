# The label of an event -> other spellings. They are compared without case, spaces or punctuation.
W: [Wake, Awake, Wakefulness]
MSE: [Microsleep, Microsleep episode, MS, Mikroschlaf, Micro-sommeil]
MSEc: [Microsleep candidate, Microsleep episode candidate, Candidate]
ED: [Drowsiness, Drowsy, Episode of drowsiness]
spindle: [Spindles, Sleep spindle]
slow_wave: [Slow waves, SW, Slow oscillation, K-complex]
