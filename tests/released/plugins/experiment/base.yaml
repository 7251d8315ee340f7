settings: {target: ripples, seeds: 2}
methods:
  Mine: {learner: noisy}
  Theirs: {learner: force}
