/* Reads the system's clocks, in nanoseconds. */
#ifndef EML_CLOCK_H
#define EML_CLOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define MILLISECOND ((int64_t)1000000)
#define SECOND (1000 * MILLISECOND)
/* A time that does not come. */
#define NEVER INT64_MAX

static inline int64_t eml_read_clock(clockid_t clock) {
  struct timespec now;
  return clock_gettime(clock, &now) == 0 ? now.tv_sec * SECOND + now.tv_nsec : 0;
}

/* Updates `last` and says whether that changed it, as it does every few milliseconds. It makes no system
 * call, so it can ration work that does. */
static inline bool eml_has_ticked(int64_t *last) {
  int64_t before = *last;
  return (*last = eml_read_clock(CLOCK_MONOTONIC_COARSE)) != before;
}

#endif
