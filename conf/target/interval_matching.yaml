_target_: rforce.targets.interval_matching.IntervalMatching
settle_episodes: 10
train_episodes: 1000
test_episodes: 500
hints: true

prefers: {network: rate, initializer: gaussian}
trial_defaults_on:
  rate: &units
    network.size: 1000
    network.tau: 0.01
    network.dt: 0.001
    network.initial_spread: 1.0
    network.feedback_scaling: none
  power_law: *units
  esn: {network.dt: 0.001}
  bptt: {network.size: 64, network.tau: 0.1, network.dt: 0.02}
figures: [rforce.reports.figures.tasks.responses]
