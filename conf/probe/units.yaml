_target_: rforce.probes.units.States
count: 3
interval: null
phases: [settle, train, test]
