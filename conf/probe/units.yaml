_target_: rforce.probes.States
count: 3
interval: null
phases: [settle, train, test]
