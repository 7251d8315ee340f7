_target_: rforce.initializers.Gaussian
density: 1.0
implied: true
