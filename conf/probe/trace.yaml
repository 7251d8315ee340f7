_target_: rforce.probes.trace.Trace
interval: null
phase: all
duration: null
at: start
