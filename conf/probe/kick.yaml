_target_: rforce.probes.Kick
strength: 0.2
duration: null
tolerance: 0.1
