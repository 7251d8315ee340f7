_target_: rforce.targets.birdsong.Birdsong
path: null
start: null
length: null
bands: 33
low: 300.0
high: null
frame: 0.01
clock: true

prefers: {network: izhikevich}
trial_defaults_on:
  izhikevich:  # Nicola and Clopath's songbird network
    network.size: 1000
    network.coupling: 13000.0
    network.feedback_gain: 1000.0
    network.input_gain: 8000.0
    network.threshold: -40.0
    network.tau_adaptation: 0.5
    network.resonance: 0.0
    network.adaptation_jump: 100.0
    learner.every: 100
  rate: {network.tau: 0.01, network.dt: 0.001}
  power_law: {network.tau: 0.01, network.dt: 0.0005}
  esn: {network.dt: 0.001}
figures: [rforce.reports.figures.spectrograms.spectrograms]
