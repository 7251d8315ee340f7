_target_: rforce.initializers.antisymmetric.Antisymmetric
diffusion: 0.0
