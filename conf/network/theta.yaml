_target_: rforce.networks.Theta
size: 2000
dt: 1.0e-05
precision: float32
feedback_gain: 10000.0
feedback_scaling: none
input_gain: 10000.0
coupling: 10.0
balanced: true
bias: 0.0
tau_rise: 0.002
tau_decay: 0.02

prefers: {target: sine}
trial_defaults: {learner.alpha: 1.0e+5, learner.every: 50, initializer.density: 0.1}
