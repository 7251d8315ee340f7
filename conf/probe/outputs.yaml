# The same as trace, under another name, so that an experiment and save=[trace] do not collide.
_target_: rforce.probes.Trace
interval: null
phase: all
duration: null
at: start
