_target_: rforce.probes.LearnedSpectrum
