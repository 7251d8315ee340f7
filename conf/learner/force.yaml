_target_: rforce.learners.force.Force
every: 2
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0

label: FORCE
label_with: {rforce: R-FORCE}
colors: {FORCE: blue, R-FORCE: green}
