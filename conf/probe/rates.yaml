_target_: rforce.analysis.probes.units.Rates
count: null
interval: null
phases: [settle, train, test]
