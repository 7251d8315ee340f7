_target_: rforce.analysis.probes.units.Units
count: 3
interval: null
phases: [settle, train, test]
