_target_: rforce.targets.fourier.FiveSines
