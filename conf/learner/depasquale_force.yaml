_target_: rforce.learners.depasquale_force.DePasqualeForce
every: 2
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0

label: FORCE (DePasquale)
colors: {FORCE: blue}
