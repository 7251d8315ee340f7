_target_: rforce.probes.units.Rates
count: null
interval: null
phases: [settle, train, test]
