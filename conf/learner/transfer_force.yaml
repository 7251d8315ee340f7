_target_: rforce.learners.transfer_force.TransferForce
every: 2
readout_size: null
intercept: false
alpha: 1.0
forgetting: 1.0
driven_steps: 2400
eta: 10.0

label: Transfer-FORCE
caveat: reconstructed
colors: {Transfer-FORCE (reconstructed): orange}
