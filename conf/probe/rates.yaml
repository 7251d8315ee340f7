_target_: rforce.probes.Rates
count: null
interval: null
phases: [settle, train, test]
