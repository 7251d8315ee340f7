_target_: rforce.initializers.RForce
variant: authors  # or journal, arxiv
