_target_: documented_parts.Ramps
count: 6
prefers: {network: linear}
trial_defaults_on:
  linear: {g: 0.5}
