_target_: rforce.learners.bptt.Bptt
every: 2
readout_size: null
intercept: true
updates: 1000
batch: 32
window: 40.0
learning_rate: 0.08

label: BPTT
colors: {BPTT: orange}
prefers: {initializer: gaussian, target: context_decision}
# One step a sample. Biases are learned only if there are some to start from.
trial_defaults: {network.size: 64, network.dt: 0.2, network.bias: 0.5, target.dt: "${network.dt}"}
