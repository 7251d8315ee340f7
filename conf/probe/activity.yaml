_target_: rforce.probes.Activity
