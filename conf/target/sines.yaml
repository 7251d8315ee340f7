_target_: rforce.targets.fourier.Sines
gain: 1.0
