_target_: rforce.probes.spectrum.Spectrum
