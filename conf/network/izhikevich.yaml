_target_: rforce.networks.Izhikevich
size: 2000
dt: 4.0e-05
precision: float32
feedback_gain: 5000.0
feedback_scaling: none
input_gain: 5000.0
coupling: 5000.0
balanced: false
bias: 1000.0
tau_rise: 0.002
tau_decay: 0.02
capacitance: 250.0
steepness: 2.5
rest: -60.0
threshold: -19.2
peak: 30.0
reset: -65.0
tau_adaptation: 0.1
resonance: -2.0
adaptation_jump: 200.0

prefers: {target: sine}
trial_defaults: {learner.alpha: 0.5, learner.every: 20, initializer.density: 0.1}
