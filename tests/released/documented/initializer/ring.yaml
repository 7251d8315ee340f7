_target_: documented_parts.Ring
