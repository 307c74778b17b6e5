/* The array and string primitives that rt/basis/prim.sml imports. Their callers have checked every range. */
#include <string.h>

#include "collector/gc.h"

eml_value eml_array_new(size_t count, eml_value element) {
  bool flat = !eml_is_int(element) && eml_kind_of(element) == EML_REAL;
  eml_value array = eml_alloc(eml_sequence_header(flat ? EML_REAL_ARRAY : EML_ARRAY, count));
  eml_value word = flat ? eml_field(element, 0) : element, *slot = eml_fields(array), *end = slot + count;
  /* Four at a time, which compilers turn into vector stores even at -O2. */
  for (; end - slot >= 4; slot += 4) slot[0] = slot[1] = slot[2] = slot[3] = word;
  while (slot < end) *slot++ = word;
  if (!eml_is_young(array) && !eml_is_young(element)) eml_skip_scan(array);
  return array;
}

eml_value eml_array_extract(eml_value source, size_t start, size_t count) {
  eml_value array = eml_alloc(eml_sequence_header(eml_kind_of(source) | EML_HEADER_MUTABLE, count));
  memcpy(eml_fields(array), eml_fields(source) + start, count * sizeof(eml_value));
  return array;
}

eml_value eml_array_copy(eml_value source, size_t from, eml_value target, size_t to, size_t count) {
  eml_value *slots = eml_fields(target) + to;
  memmove(slots, eml_fields(source) + from, count * sizeof(eml_value));
  if (!eml_is_young(target) && !(eml_header(target) & EML_HEADER_FLAT))
    for (size_t i = 0; i < count; i++)
      if (eml_is_young(slots[i])) eml_remember_slot(&slots[i]);
  return EML_UNIT;
}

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
