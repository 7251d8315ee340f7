_target_: rforce.probes.kick.Kick
strength: 0.2
duration: null
tolerance: 0.1
