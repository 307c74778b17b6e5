/* Structural equality, for the types that the compiler does not compare in line. */
#include <string.h>

#include "collector/gc.h"

/* Strings up to this long are compared a word at a time, which beats a call of memcmp. */
#define SHORT_STRING 32

static inline bool same_bytes(eml_value a, eml_value b, size_t length) {
  if (length > SHORT_STRING) return memcmp(eml_chars(a), eml_chars(b), length) == 0;
  for (size_t i = 0; i < length / WORD; i++)
    if (eml_field(a, i) != eml_field(b, i)) return false;
  return eml_last_bytes(a, length) == eml_last_bytes(b, length);
}

/* Two vectors of one type may be laid out differently, if one has such a header. */
static inline bool is_packed_vector(uint64_t header) {
  return __builtin_expect(header & EML_HEADER_NUMBER, 0) && header & EML_HEADER_SEQUENCE;
}

/* It recurses on all fields but the last. That is safe because it runs on the ML stack. */
static __attribute__((noinline)) int64_t equal(eml_value a, eml_value b) {
  while (a != b) {
    if (eml_is_int(a | b)) return false;
    uint64_t header = eml_header(a);
    if (header & EML_HEADER_MUTABLE) return false;
    if (is_packed_vector(header | eml_header(b))) return eml_same_numbers(a, b);
    if (header != eml_header(b)) return false;
    size_t count = eml_payload_words(header);
    if (eml_kind_of(a) == EML_STRING) return same_bytes(a, b, eml_length(a));
    if (count == 0) return true;

    uint64_t raw = header & EML_HEADER_SEQUENCE ? 0 : eml_raw_fields(header);
    for (size_t i = 0; i < count - 1; i++, raw >>= 1) {
      eml_value x = eml_field(a, i), y = eml_field(b, i);
      if (x != y && (raw & 1 || eml_is_int(x | y) || !equal(x, y))) return false;
    }
    a = eml_field(a, count - 1);
    b = eml_field(b, count - 1);
    if (raw & 1) return a == b;
  }
  return true;
}

/* Takes two distinct objects. Short strings, and records up to their first pair of distinct objects, are settled here,
 * before any register has to be saved. */
int64_t eml_equal(eml_value a, eml_value b) {
  uint64_t header = eml_header(a);
  if (header != eml_header(b)) return is_packed_vector(header | eml_header(b)) && equal(a, b);
  if (eml_kind_of(a) == EML_STRING && eml_length(a) <= SHORT_STRING) return same_bytes(a, b, eml_length(a));
  if (eml_kind_of(a) != EML_RECORD) return equal(a, b);
  for (size_t i = 0; i < eml_field_count(a); i++) {
    eml_value x = eml_field(a, i), y = eml_field(b, i);
    if (x != y) return !eml_is_int(x | y) && equal(a, b);
  }
  return true;
}
