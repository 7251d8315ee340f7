_target_: rforce.initializers.uniform.Uniform
density: 0.1
radius: null
