/* The string primitives that rt/basis/prim.sml imports. Their callers have checked every range. */
#include <string.h>

#include "collector/gc.h"

eml_value eml_bytes_new(size_t length) {
  eml_value bytes = eml_alloc(eml_sequence_header(EML_BYTES, length));
  eml_chars(bytes)[length] = 0;
  return bytes;
}

void eml_bytes_copy(const char *source, int64_t from, char *target, int64_t to, int64_t count) {
  memmove(target + to, source + from, (size_t)count);
}
