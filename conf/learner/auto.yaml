_target_: rforce.learners.auto.Auto
every: 1
readout_size: null
intercept: true
alpha: 1.0
jitter: 0.0
washout: 0
linear: false
filtered: false
choose:
  [g, network.tau, network.feedback_gain, network.input_gain, network.bias, learner.alpha,
   learner.washout, learner.linear, learner.filtered]

label: Auto
colors: {Auto: purple}
prefers: {initializer: gaussian}
# One step a sample. A tiny penalty would fit float32's rounding.
trial_defaults: {network.size: 300, network.precision: float64, target.dt: "${network.dt}"}
