_target_: released_parts.Ripples
prefers: {network: leaky}
tunes_on:
  leaky: {network.leak: 0.3}
