#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int64_t ml_descend(int64_t depth);
double ml_visit(const char *name, double x);
char *ml_greet(int8_t n, float x, int32_t flag, unsigned char c, uint64_t w, uint16_t a, int64_t b, int32_t d);
void ml_tick(void);

int64_t descend(int64_t depth) { return 1 + ml_descend(depth); }

/* Both pointers must stay good while the collector runs. */
void visit_all(const char *name, double *xs, int64_t count) {
  for (int64_t i = 0; i < count; i++) xs[i] = ml_visit(name, xs[i]);
}

const char *greeting(void) {
  static char copy[100];
  char *text = ml_greet(-3, 1.5f, 7, 'x', UINT64_MAX, 65535, -9, -10);
  snprintf(copy, sizeof copy, "<%s>", text);
  free(text);
  return copy;
}

void tick(void) { ml_tick(); }
