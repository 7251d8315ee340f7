_target_: rforce.networks.PowerLaw
size: 2000
dt: 0.01
precision: float32
feedback_gain: 1.0
feedback_scaling: none
input_gain: 1.0
excitatory: null
bias: 0.0
tau: 1.0
noise: 0.0
frozen_noise: 0.0
initial_spread: 0.5
power: 0.5
refractory: 0.0

prefers: {initializer: gaussian, target: oscillators}
trial_defaults: {learner.every: 3}
