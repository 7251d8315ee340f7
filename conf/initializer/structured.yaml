_target_: rforce.initializers.Structured
variant: authors  # or journal, arxiv
precision: float32

trial_defaults: {learner.readout_size: 1000}
colors: {Structured: purple}
