"""What all kernels share: compilation, bitsets, a heap, random numbers, clocks and threads."""
