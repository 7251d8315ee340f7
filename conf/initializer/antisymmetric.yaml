_target_: rforce.initializers.Antisymmetric
diffusion: 0.0
