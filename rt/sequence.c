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

int64_t eml_string_compare(eml_value a, eml_value b) {
  size_t common = eml_min(eml_length(a), eml_length(b)), i = 0;
  while (i < common / WORD && eml_field(a, i) == eml_field(b, i)) i++;
  uint64_t x = i < common / WORD ? eml_field(a, i) : eml_last_bytes(a, common);
  uint64_t y = i < common / WORD ? eml_field(b, i) : eml_last_bytes(b, common);
  if (x != y) return __builtin_bswap64(x) < __builtin_bswap64(y) ? -1 : 1;
  return (int64_t)eml_length(a) - (int64_t)eml_length(b);
}
