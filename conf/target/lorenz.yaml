_target_: rforce.targets.flows.Lorenz
speed: 0.1
