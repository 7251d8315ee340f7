_target_: rforce.targets.fourier.NoisySines
noise: 0.2
