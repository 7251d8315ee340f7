_target_: rforce.targets.timed_pulse.TimedPulse
settle_episodes: 0
train_episodes: 30
test_episodes: 10
dt: 0.001
delay: 2.0
width: 0.05

prefers: {network: rate, initializer: gaussian, learner: innate}
trial_defaults_on:
  rate: &units
    g: 1.8
    initializer.density: 0.1
    network.size: 800
    network.tau: 0.01
    network.dt: 0.001
    network.input_gain: 5.0
    network.noise: 1.0e-05  # a current of 0.001 at each step
    network.feedback_gain: 0.0  # so that FORCE and ridge train a readout alone
  power_law: *units
  esn: {network.dt: 0.001}
  bptt: {network.size: 64, network.dt: 0.002}
figures: [rforce.reports.figures.tasks.conditions]
