_target_: rforce.targets.context_decision.ContextDecision
settle_episodes: 0
train_episodes: 1000
test_episodes: 2000
dt: null
coherences: [0.05, 0.15, 0.5]
noise: 0.3

prefers: {network: rate, initializer: gaussian}
trial_defaults_on:
  force: &units {network.size: 300}
  full_force: *units
  bptt: {learner.updates: 500}
figures: [rforce.reports.figures.tasks.psychometric, rforce.reports.figures.tasks.conditions]
tables: [rforce.reports.behaviour.psychometric]
