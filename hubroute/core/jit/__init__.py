"""How kernels are compiled and cached. Only this part of `core` imports numba."""
