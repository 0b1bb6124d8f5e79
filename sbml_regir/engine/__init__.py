"""The simulation loop, as kernels over indices, and the Python class that drives it."""
