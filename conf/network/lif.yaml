_target_: rforce.networks.Lif
size: 2000
dt: 5.0e-05
precision: float32
feedback_gain: 10.0
feedback_scaling: none
input_gain: 10.0
coupling: 0.04
balanced: true
bias: -40.0
tau_rise: 0.002
tau_decay: 0.02
tau_membrane: 0.01
refractory: 0.002
threshold: -40.0
reset: -65.0
noise: 0.0
excitatory: null

prefers: {target: sine}
trial_defaults: {learner.alpha: 2.0e+5, learner.every: 50, initializer.density: 0.1}
