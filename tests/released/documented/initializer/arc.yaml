_target_: documented_parts.Arc
implied: true
