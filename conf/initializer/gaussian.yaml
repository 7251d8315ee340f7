_target_: rforce.initializers.gaussian.Gaussian
density: 1.0
implied: true
