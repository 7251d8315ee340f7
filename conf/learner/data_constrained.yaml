_target_: rforce.learners.data_constrained.DataConstrained
every: 2
readout_size: null
alpha: 1.0

label: Data-constrained
prefers: {initializer: gaussian}
trial_defaults: {target.passes: 30, target.normalize: peak, network.frozen_noise: 0.01}
figures: [rforce.reports.figures.fits.fit, rforce.reports.figures.fits.currents]
tables: [rforce.reports.task_tables.passes, rforce.reports.task_tables.units]
files: [rforce.reports.currents.write_currents]
