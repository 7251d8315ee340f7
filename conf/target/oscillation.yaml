_target_: rforce.targets.oscillation.Oscillation
settle_episodes: 10
train_episodes: 200
test_episodes: 50
waveform: code  # or paper

prefers: {network: rate, initializer: gaussian}
trial_defaults_on:
  rate: &units
    network.size: 300
    network.tau: 0.01
    network.dt: 0.001
    network.initial_spread: 1.0
    network.feedback_scaling: none
  power_law: *units
  esn: {network.dt: 0.001}
