_target_: released_parts.Noisy
label: Noisy
label_with: {rforce: R-Noisy}
caveat: mine
