title: "R-FORCE, Fig. 9F: the song's peaks and flat stretches over many seeds"
paper: rforce
description: >-
  The networks of rforce_fig9_birdsong, with the clock, in the test's last repetition. The paper
  shows one peak and one flat stretch of one band; here all bands count. R-FORCE has the spectrum in
  its authors' code.
ci_over: channels
settings: {network: izhikevich, target: birdsong, target.clock: true}
methods:
  FORCE: {initializer: gaussian}
  R-FORCE: {initializer: rforce}
scales:
  quick:
    note: A smoke test, with 60 neurons and two repetitions of 0.2 s of the song.
    settings:
      network.size: 60
      target.length: 0.2
      seeds: 2
      duration: {settle: 0.2, train: 0.4, test: 0.2}
  laptop: {note: "Three seeds, which are too few to decide.", settings: {seeds: 3}}
  reference: &fresh {note: 12 fresh seeds., settings: {seed: 2000, seeds: 12}}
  paper: *fresh
figures:
  errors:
    _target_: rforce.reports.figures.errors.error_curve
    caption: Test error over the whole song. Each dot is a seed.
    x: method
claims:
  - number: 12f
    statement: R-FORCE is closer to the song's peaks (Fig. 9F, here with the clock).
    reading: &clock >-
      The network receives a clock, as that of Nicola and Clopath does. The paper mentions none.
    rule: >-
      Take the twentieth of the spectrogram's points at which the target is highest. The paired
      ratio of the MAEs there is under 1.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.spiking.closer_at_peaks, share: 0.05}
  - number: 12g
    statement: It is less noisy where the song is flat (Figs. 9F and 9G, here with the clock).
    reading: *clock
    rule: >-
      Take the half of the points at which the target is lowest. The paired ratio of the error's
      standard deviations there is under 1.
    rule_fixed: before
    check: {_target_: rforce.papers.rforce.spiking.quieter_where_flat, share: 0.5}
