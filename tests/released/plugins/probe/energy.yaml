_target_: released_parts.Energy
