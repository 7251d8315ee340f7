_target_: rforce.probes.learned_spectrum.LearnedSpectrum
