_target_: rforce.learners.robust.Robust
every: 2
readout_size: null
intercept: false
attempts: 8
tolerance: 0.005
jitter: 0.002
feedback_step: 1.35
denoise: true

label: Robust
colors: {Robust: vermilion}
