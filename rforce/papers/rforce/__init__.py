"""R-FORCE (Zheng and Shlizerman), in its two texts."""
