#include <stdint.h>
#include <stddef.h>

void scale(double *xs, int64_t count, double by) {
  while (count--) *xs++ *= by;
}

void shout(char *text, int64_t count) {
  while (count--) *text++ &= ~0x20;
}

void accumulate(int32_t *sums, const int16_t *terms, int64_t count) {
  for (int64_t i = 0; i < count; i++) sums[i] += terms[i];
}

void widen(uint64_t *wide, int64_t *plain, float *single) {
  wide[1] = ~wide[0];
  plain[1] = -plain[0];
  single[1] = 2 * single[0];
}

const char *nothing(void) { return NULL; }

void add_to(int32_t *target, const int32_t *source, int64_t count) {
  for (int64_t i = 0; i < count; i++) target[i] += source[i];
}
