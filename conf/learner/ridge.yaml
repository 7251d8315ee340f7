_target_: rforce.learners.ridge.Ridge
every: 2
readout_size: null
alpha: 1.0
jitter: 0.0

label: Ridge
