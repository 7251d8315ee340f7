_target_: rforce.probes.Rescaling
couplings: [1.0]
refractory: null
count: 5
interval: 0.1
