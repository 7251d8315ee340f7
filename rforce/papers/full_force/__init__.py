"""full-FORCE (DePasquale, Cueva, Rajan, Escola and Abbott 2018)."""
