_target_: documented_parts.Tally
