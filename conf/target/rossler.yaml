_target_: rforce.targets.flows.Rossler
speed: 1.0
