_target_: rforce.targets.oscillators.Oscillators
