_target_: documented_parts.Tutored
alpha: 1.0
label: Tutored
colors: {Tutored: purple}
prefers: {initializer: arc}
trial_defaults: {network.size: 10}
