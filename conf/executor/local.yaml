_target_: rforce.execution.local.Local
