_target_: rforce.initializers.gaussian.Gaussian
density: 1.0
