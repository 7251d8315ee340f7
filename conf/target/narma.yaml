_target_: rforce.targets.series.Narma
