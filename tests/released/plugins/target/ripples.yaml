_target_: released_parts.Ripples
prefers: {network: leaky}
trial_defaults_on:
  leaky: {network.leak: 0.3}
