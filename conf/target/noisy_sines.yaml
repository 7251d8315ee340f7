_target_: rforce.targets.fourier.NoisySines
gain: 1.0
noise: 0.2
