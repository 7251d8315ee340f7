_target_: rforce.probes.Lyapunov
measured: 0.75
