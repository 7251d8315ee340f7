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
  bptt:  # a longer trial and a quieter start give a line attractor, and not an oscillation
    g: 0.8
    network.dt: 0.3
    learner.updates: 500
    learner.learning_rate: 0.04
    target.train_episodes: 144  # only played, for the training error
figures: [rforce.reports.figures.tasks.psychometric, rforce.reports.figures.tasks.conditions]
tables: [rforce.reports.behaviour.psychometric]
