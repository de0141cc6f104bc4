"""Vector arithmetic for Numba. A vector holds 32 numbers, and each place in it is a lane."""
