/* Makes the common kinds of object, for C code. */
#include <string.h>

#include "runtime.h"

eml_value eml_alloc_string(size_t length) {
  eml_value string = eml_alloc(eml_sequence_header(EML_STRING, length));
  eml_chars(string)[length] = 0;
  return string;
}

eml_value eml_make_string(const void *bytes, size_t length) {
  eml_value string = eml_alloc_string(length);
  if (length) memcpy(eml_chars(string), bytes, length);
  return string;
}

eml_value eml_make_c_string(const char *text) { return eml_make_string(text, strlen(text)); }

eml_value eml_make_record(size_t count, const eml_value *fields) {
  eml_value record = eml_alloc(eml_record_header(0, count, 0));
  for (size_t i = 0; i < count; i++) eml_fields(record)[i] = fields[i];
  return record;
}

eml_value eml_make_real(double real) {
  eml_value box = eml_alloc(eml_record_header(0, 1, 1) | EML_REAL);
  *eml_reals(box) = real;
  return box;
}

eml_value eml_make_word64(uint64_t bits) {
  eml_value box = eml_alloc(eml_record_header(0, 1, 1) | EML_HEADER_FLAT | EML_HEADER_SIGNED);
  eml_fields(box)[0] = bits;
  return box;
}
