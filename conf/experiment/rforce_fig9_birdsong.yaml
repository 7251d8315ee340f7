title: "R-FORCE, Fig. 9C–G: a birdsong from Izhikevich neurons"
paper: rforce
description: >-
  1000 Izhikevich neurons learn 5 s of a zebra finch's song, as a spectrogram of 33 bands: one
  repetition to settle, 17 to train and two to test. The paper follows Nicola and Clopath, whose
  network also receives a clock, but does not mention one, so both are shown. Its own recording
  needs an account, and a public one stands in: compare ratios with the paper, not errors. R-FORCE
  has the spectrum in its authors' code.
ci_over: channels
settings: {network: izhikevich, target: birdsong, target.clock: [true, false]}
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
  laptop:
    note: The paper's durations, with three seeds. The paper shows one trial.
    settings: {seeds: 3}
  reference:
    note: The paper's durations, with 12 seeds. The paper shows one trial.
    settings: {seeds: 12}
  paper:
    note: The paper's durations, with 16 seeds. The paper shows one trial.
    settings: {seeds: 16}
probes:
  units: {count: 3, interval: 0.001, seeds: 1, where: {target.clock: true}}
  spikes: {count: 60, seeds: 1, where: {target.clock: true}}
published:
  - {where: {method: FORCE, target.clock: true}, value: 0.0308, ci: 0.0063, source: "R-FORCE, Fig. 9E (another song)"}
  - {where: {method: R-FORCE, target.clock: true}, value: 0.0254, ci: 0.0055, source: "R-FORCE, Fig. 9E (another song)"}
tables:
  by_clock:
    _target_: rforce.papers.rforce.spiking.by_clock
    caption: >-
      Means over the seeds, with the 99% interval over the bands. The baseline is the error of each
      band's best constant. R-FORCE has the spectrum in its authors' code.
figures:
  song:
    _target_: rforce.papers.rforce.spiking.song
    caption: Fig. 9C. The song's waveform, and the spectrogram that is the target.
  voltages:
    _target_: rforce.papers.rforce.spiking.voltages
    caption: >-
      Fig. 9D. Three neurons, with the clock, at the same point of the song at the end of each
      phase. Dots mark spikes.
    window: 0.5
  raster:
    _target_: rforce.papers.rforce.spiking.raster
    caption: The spikes of 60 neurons, with the clock, in the last second of each phase.
    window: 1.0
  bands:
    _target_: rforce.papers.rforce.spiking.band_errors
    caption: >-
      Fig. 9E. Each dot is a band's test MAE, averaged over the seeds. Bars give the mean and its
      99% interval.
  regions:
    _target_: rforce.papers.rforce.spiking.regions
    caption: Fig. 9F. The loudest band where its target is quietest and where it peaks, for the first seed.
  spectrograms:
    _target_: rforce.reports.figures.spectrograms.spectrograms
    caption: >-
      Fig. 9G. The last test repetition of the first seed. The right column enlarges the quietest
      stretch, on a finer colour scale.
  audio:
    _target_: rforce.reports.figures.spectrograms.songs
    caption: Each clip is noise shaped by the bands, all with the same gain.
claims:
  - number: 12c
    statement: On birdsong R-FORCE has about 20% less error than FORCE (here with the clock).
    reading: &clock >-
      The network receives a clock, as that of Nicola and Clopath does. The paper mentions none.
    published: FORCE 0.0308, R-FORCE 0.0254
    rule: The paired ratio of test MAEs is under 0.9, which is half the claimed gain.
    rule_fixed: midway
    check:
      _target_: rforce.results.checks.lower
      own: R-FORCE
      rivals: [FORCE]
      where: {target.clock: true}
      limit: 0.9
  - number: 12d
    statement: Its 99% interval over the bands is about 15% smaller (here with the clock).
    reading: *clock
    published: FORCE ± 0.0063, R-FORCE ± 0.0055
    rule: The paired ratio of each seed's interval over the bands is under 0.925.
    rule_fixed: midway
    check:
      _target_: rforce.papers.rforce.spiking.tighter_interval
      where: {target.clock: true}
      at_most: 0.925
  - number: 12e
    statement: Both methods reproduce the song with the network as described, which has no clock.
    published: The spectrograms differ almost negligibly from the target.
    rule: None. The figures count the seeds that learn our song without the clock.
    check: {_target_: rforce.results.checks.one_learns, where: {target.clock: false}, each: [method]}
    not_testable: >-
      The paper's song and its scaling are unknown, and a song that stands in cannot show whether
      that one is learned without a clock.
