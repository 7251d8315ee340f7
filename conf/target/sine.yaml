_target_: rforce.targets.sine.Sine
frequency: 5.0
allow_drift: true

prefers: {network: theta}
trial_defaults_on:  # networks without a time scale of their own are given one that suits 5 Hz
  rate: {network.tau: 0.005, network.dt: 0.0005, target.allow_drift: false}
  power_law: {network.tau: 0.02, network.dt: 0.0002, target.allow_drift: false}
  esn: {network.dt: 0.001, target.allow_drift: false}
