_target_: rforce.experiments.local.Local
