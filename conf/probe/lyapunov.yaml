_target_: rforce.probes.lyapunov.Lyapunov
measured: 0.75
