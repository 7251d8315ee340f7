_target_: rforce.initializers.Uniform
density: 0.1
radius: null
