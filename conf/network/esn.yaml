_target_: rforce.networks.EchoState
size: 100
dt: 0.1
precision: float32
feedback_gain: 1.0
feedback_scaling: sqrt
input_gain: 1.0
bias: 0.0
leak: 0.1
initial_spread: null
recurrence: state  # or rates

prefers: {initializer: uniform, target: mackey_glass}
trial_defaults: {g: 2.5, learner.every: 1}
