_target_: rforce.analysis.probes.spectrum.Spectrum
