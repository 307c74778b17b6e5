/* A small numerical library. It knows nothing of ML: the program that links it supplies `integrand`. */
#include <stdint.h>

double integrand(double x);

/* Simpson's rule over an even number of strips. */
double integrate(double from, double to, int32_t strips) {
  double width = (to - from) / strips, sum = integrand(from) + integrand(to);
  for (int32_t i = 1; i < strips; i++) sum += (i % 2 ? 4 : 2) * integrand(from + i * width);
  return sum * width / 3;
}

/* Replaces each sample by the sum of those up to it. */
void running_sums(double *samples, int64_t count) {
  for (int64_t i = 1; i < count; i++) samples[i] += samples[i - 1];
}
