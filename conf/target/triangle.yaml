_target_: rforce.targets.fourier.Triangle
gain: 1.0
