_target_: rforce.probes.Trace
interval: null
phase: all
duration: null
at: start
