title: "Fits to circuits whose weights are known"
description: >-
  learner=data_constrained fits three active regions of 60 units, of whose six pathways one or two
  exist. It is told neither the time constant nor the wiring. Both methods take their pathways from
  the same test, and `false_untested` counts the absent ones that J alone would suggest.
metric: held_out_r2
higher_is_better: true
settings: {target: known_circuit, learner: data_constrained, seed: 1000}
methods:
  Regression: {learner.method: regression}
  FORCE: {learner.method: force}
grids:
  clean: {settings: {seeds: 20}}
  noise: {settings: {target.noise: 0.05, seeds: 20}}
  driven: {settings: {target.noise: 0.02, target.drive: 0.05, seeds: 20}}
  unseen: {settings: {target.noise: 0.05, target.seen: 0.5, seeds: 20}}
  softsign: {settings: {target.transfer: softsign, seeds: 20}}
scales:
  quick:
    note: A smoke test, with 10 units a region and 200 samples.
    settings: {target.size: 10, target.samples: 200, seeds: 1}
  laptop:
    note: Five seeds, one for each wiring.
    settings: {seeds: 5}
  reference: {note: "Twenty seeds, four for each wiring."}
  paper:
    note: A hundred seeds.
    settings: {seeds: 100}
tables:
  recovery:
    _target_: rforce.reports.neurons.recovery
    caption: >-
      Pathways, summed over the seeds: false of absent, and missed of true. false_untested: absent
      ones whose current in J is over half the weakest true one's. Then means over the seeds,
      and the lowest weights_r.
figures:
  circuit:
    _target_: rforce.reports.figures.neurons.circuit
    caption: The pathways that were kept at the first seed, where A drives B and C is alone.
