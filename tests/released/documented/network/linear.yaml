_target_: documented_parts.Linear
leak: 0.5
prefers: {initializer: ring}
