#include "../c/simulated_clock.c"
