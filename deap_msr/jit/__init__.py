"""How kernels are compiled with numba, and cached. It knows nothing of rescues."""
