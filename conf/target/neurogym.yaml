_target_: rforce.targets.neurogym.NeuroGym
settle_episodes: 0
train_episodes: 1000
test_episodes: 2000
dt: null
task: PerceptualDecisionMaking-v0
evidence: null

prefers: {network: rate, initializer: gaussian}
trial_defaults_on:
  force: &units {network.size: 300}
  full_force: *units
  bptt: {target.train_episodes: 128}  # only played, for the training error
figures: [rforce.reports.figures.tasks.psychometric, rforce.reports.figures.tasks.conditions]
tables: [rforce.reports.behaviour.psychometric]
