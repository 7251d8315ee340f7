_target_: rforce.targets.fourier.Square
gain: 1.0
