_target_: rforce.initializers.rforce.RForce
variant: authors  # or journal, arxiv
