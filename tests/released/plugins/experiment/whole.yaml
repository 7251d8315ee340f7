defaults: [base, _self_]
title: Every key
description: Of ${experiment.title}.
metric: peak
higher_is_better: true
ci_over: seeds
grids:
  first: {settings: {g: [0.8, 0.9]}}
  second: {settings: {g: 1.1}, methods: [Theirs]}
scales:
  laptop: {note: Small., settings: {network.size: 12}, grids: {second: null}}
probes:
  energy: {seeds: 1, where: {g: 0.8}}
published:
  - {where: {method: Mine, g: 0.8}, value: 0.5, ci: 0.1, source: Nowhere}
tables:
  peaks: {_target_: released_parts.peaks, caption: Peaks., column: peak}
figures:
  energies: {_target_: released_parts.energies, caption: Energies.}
claims:
  - {number: 1, statement: Low., published: low, rule: Under 100., cause: None., check: {_target_: released_parts.is_low}}
