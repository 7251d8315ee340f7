_target_: rforce.analysis.probes.trace.Trace
interval: null
phase: all
duration: null
at: start
