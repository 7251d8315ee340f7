_target_: rforce.learners.data_constrained.DataConstrained
every: 2
readout_size: null
alpha: 1.0
method: regression  # or force
choose: [network.tau, learner.alpha]

label: Data-constrained
prefers: {initializer: gaussian}
trial_defaults: {target.passes: 1, target.held_out: 0.2, target.normalize: peak}
trial_defaults_on:
  # One step a sample. Any bias above 0 gives the units biases, which the fit then replaces.
  # The leak does the smoothing: smoothed counts would be fitted by their own noise.
  regression: {target.dt: "${network.dt}", network.bias: 1.0, target.smooth: 0.0}
  force: {target.passes: 30, network.frozen_noise: 0.01}
  lif:
    {target.score: psth, target.held_out: null, target.dt: null, network.dt: 0.001,
     network.bias: -40.0, network.tau_decay: 0.08, network.noise: 3.0, learner.alpha: 1.0,
     learner.every: 2, learner.choose: [], target.smooth: null}
figures:
  - rforce.reports.figures.neurons.held_out
  - rforce.reports.figures.neurons.circuit
  - rforce.reports.figures.neurons.currents
  - rforce.reports.figures.neurons.fit
  - rforce.reports.figures.neurons.raster
tables: [rforce.reports.neurons.pathways, rforce.reports.neurons.passes, rforce.reports.neurons.units]
files: [rforce.reports.neurons.write_currents]
