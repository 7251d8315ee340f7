_target_: rforce.probes.Spectrum
