_target_: rforce.targets.fourier.Sines
