_target_: rforce.analysis.probes.learned_spectrum.LearnedSpectrum
