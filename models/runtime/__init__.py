"""How the work runs: compiled kernels, threads, memory and the clock."""
