_target_: rforce.learners.data_constrained.DataConstrained
every: 2
readout_size: null
alpha: 1.0

label: Data-constrained
prefers: {initializer: gaussian}
trial_defaults: {target.passes: 30, target.normalize: peak, network.frozen_noise: 0.01}
figures: [rforce.reports.figures.network.fit, rforce.reports.figures.network.currents]
tables: [rforce.reports.extras.passes, rforce.reports.extras.units]
files: [rforce.reports.extras.write_currents]
