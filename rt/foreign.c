/* What compiled code needs in order to pass strings and arrays to C and back. */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"
#include "system/exit.h"

/* Room for the elements and for one more, which is zero and so ends a string. */
void *eml_buffer_new(size_t count, size_t size) {
  void *buffer = calloc(count + 1, size);
  if (!buffer) eml_out_of_memory();
  return buffer;
}

void eml_buffer_free(void *buffer) { free(buffer); }

eml_value eml_string_from_c(const char *text) { return eml_make_c_string(text ? text : ""); }

char *eml_string_to_c(eml_value string) {
  size_t length = eml_length(string);
  return memcpy(eml_buffer_new(length, 1), eml_chars(string), length);
}

static const char *missing_export;

static void report_missing_export(void) {
  eml_fatal("C called the export `%s` before its ML function was installed", missing_export);
}

_Noreturn void eml_export_missing(const char *name) {
  missing_export = name;
  eml_fail(report_missing_export);
}
