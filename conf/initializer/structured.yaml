_target_: rforce.initializers.structured.Structured
variant: authors  # or journal, arxiv
precision: float32

tunes: {learner.readout_size: 1000}
