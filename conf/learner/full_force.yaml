_target_: rforce.learners.full_force.FullForce
every: 2
readout_size: null
alpha: 1.0
forgetting: 1.0

label: full-FORCE
colors: {full-FORCE: purple}
