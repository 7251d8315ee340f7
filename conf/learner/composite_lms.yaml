_target_: rforce.learners.composite_lms.CompositeLms
every: 1
readout_size: null
intercept: false
learning_rate: 0.1
beta: 3.0
filter_rate: 0.5

label: Composite LMS
caveat: reconstructed
colors: {Composite LMS (reconstructed): sky}
