_target_: rforce.initializers.FromFile
path: null
rescale: false
variable: null
skip_rows: 0
decimal: auto  # or point, comma
