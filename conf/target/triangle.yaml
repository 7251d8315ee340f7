_target_: rforce.targets.fourier.Triangle
