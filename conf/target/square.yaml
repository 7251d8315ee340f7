_target_: rforce.targets.fourier.Square
