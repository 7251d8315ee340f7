_target_: rforce.learners.internal_force.InternalForce
every: 2
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0
form: all_to_all  # or per_unit, for a sparse matrix

label: FORCE (RankN)
label_with: {rforce: R-FORCE (RankN)}
colors: {FORCE (RankN): blue, R-FORCE (RankN): green}
