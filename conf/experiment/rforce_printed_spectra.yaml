title: "R-FORCE: the two printed spectra at g = 1.6"
paper: rforce
description: >-
  In rforce_variants, the spectra of both texts fail on every seed at this one g, which is too few
  seeds to refute a claim about eleven values. So fresh seeds test it. R-FORCE without a qualifier
  has the spectrum in its authors' code.
settings: {target: sines, g: 1.6, seed: 1000}
methods:
  R-FORCE: {initializer: rforce}
  R-FORCE (journal): {initializer: rforce, initializer.variant: journal}
  R-FORCE (arXiv): {initializer: rforce, initializer.variant: arxiv}
scales:
  quick:
    note: A smoke test, with 60 units and two periods of training.
    settings:
      {network.size: 60, duration.train: 240, duration.test: 120, seeds: 2}
  laptop: {note: Six seeds., settings: {seeds: 6}}
  reference: {note: 8 seeds that no other experiment has., settings: {seeds: 8}}
  paper: {note: 8 seeds that no other experiment has., settings: {seeds: 8}}
claims:
  - number: 1e
    statement: With the spectrum in the later text, R-FORCE works at every g, and so at 1.6.
    rule: Most seeds learn at that g.
    rule_fixed: before
    check: {_target_: rforce.results.checks.most_learn, where: {method: R-FORCE (journal)}}
  - number: 1f
    statement: With the spectrum in the arXiv text, R-FORCE works at every g, and so at 1.6.
    rule: Most seeds learn at that g.
    rule_fixed: before
    check: {_target_: rforce.results.checks.most_learn, where: {method: R-FORCE (arXiv)}}
