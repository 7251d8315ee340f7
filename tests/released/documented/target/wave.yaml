_target_: documented_parts.Wave
