_target_: rforce.probes.Spectra
matrices: [jacobian]  # any of recurrent, extended, jacobian
settle: []
train: [1.0]
test: []
