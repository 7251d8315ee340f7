_target_: rforce.learners.ridge.Ridge
every: 2
readout_size: null
intercept: false
alpha: 1.0
jitter: 0.0
washout: 0

label: Ridge
