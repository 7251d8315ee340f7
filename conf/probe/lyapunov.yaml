_target_: rforce.analysis.probes.lyapunov.Lyapunov
measured: 0.75
