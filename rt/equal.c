/* Structural equality, for the types that the compiler does not compare in line. */
#include <string.h>

#include "gc.h"

/* It recurses on all fields but the last. That is safe because it runs on the ML stack. */
int64_t eml_equal(eml_value a, eml_value b) {
  while (a != b) {
    if (eml_is_int(a | b)) return false;
    uint64_t header = eml_header(a);
    if (header != eml_header(b) || header & HEADER_MUTABLE) return false;
    size_t count = eml_payload_words(header);
    if (eml_kind_of(a) == EML_STRING) return memcmp(eml_chars(a), eml_chars(b), eml_length(a)) == 0;
    if (count == 0) return true;

    uint64_t raw = header & HEADER_SEQUENCE ? 0 : eml_raw_fields(header);
    for (size_t i = 0; i < count - 1; i++, raw >>= 1) {
      eml_value x = eml_field(a, i), y = eml_field(b, i);
      if (x != y && (raw & 1 || eml_is_int(x | y) || !eml_equal(x, y))) return false;
    }
    a = eml_field(a, count - 1);
    b = eml_field(b, count - 1);
    if (raw & 1) return a == b;
  }
  return true;
}
