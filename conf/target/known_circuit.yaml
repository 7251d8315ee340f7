_target_: rforce.targets.circuit.KnownCircuit
size: 60
samples: 1600
noise: 0.0
drive: 0.0
seen: 1.0
transfer: tanh  # or softsign
dt: null
passes: 1
held_out: null

prefers: {learner: data_constrained}
tables: [rforce.reports.neurons.recovery]
