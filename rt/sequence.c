/* The string primitives that rt/basis/prim.sml imports. Their callers have checked every range. */
#include <string.h>

#include "collector/gc.h"

void eml_bytes_copy(const char *source, int64_t from, char *target, int64_t to, int64_t count) {
  memmove(target + to, source + from, (size_t)count);
}
