_target_: rforce.targets.fourier.FiveSines
gain: 1.0
