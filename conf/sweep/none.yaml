g: null  # the network's own
