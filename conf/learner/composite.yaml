_target_: rforce.learners.composite.Composite
every: 1
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0
beta: 3.0
filter_rate: 0.5

label: Composite FORCE
colors: {Composite FORCE: vermilion}
