#include <stdio.h>

#include "eml.h"

eml_handle numbers(void);

static eml_handle kept;

static eml_value part(size_t i) { return eml_field(eml_handle_get(kept), i); }

static void show_box(eml_value box) {
  printf("box %d %zu %d %lx\n", eml_kind_of(box) == EML_RECORD, eml_field_count(box), eml_field_is_raw(box, 0),
         (unsigned long)eml_field(box, 0));
}

void show(void) {
  kept = numbers();
  for (size_t i = 0; i < 3; i++) {
    printf("%s", eml_kind_of(part(i)) == EML_ARRAY ? "array" : eml_kind_of(part(i)) == EML_VECTOR ? "vector" : "?");
    for (size_t j = 0; j < eml_length(part(i)); j++) printf(" %ld", (long)eml_to_int(eml_field(part(i), j)));
    printf("\n");
  }
  printf("%d %d\n", eml_kind_of(part(3)) == EML_VECTOR, eml_kind_of(part(4)) == EML_ARRAY);
  show_box(eml_field(part(3), 0));
  show_box(eml_field(part(4), 2));
  printf("ref %d %d\n", eml_kind_of(part(5)) == EML_REF, eml_field_is_raw(part(5), 0));
  show_box(eml_field(part(5), 0));
  show_box(part(6));
  eml_value record = eml_field(part(7), 1), point = eml_field(record, 2);
  printf("%d %zu %ld %g %d %g\n", eml_kind_of(part(7)) == EML_ARRAY, eml_field_count(record),
         (long)eml_to_int(eml_field(record, 0)), eml_to_real(eml_field(record, 1)), eml_field_is_raw(point, 1),
         eml_reals(point)[1]);
  fflush(stdout);
}

int64_t total(void) {
  int64_t sum = 0;
  for (int pass = 0; pass < 2; pass++)
    for (size_t i = 0; i < eml_length(part(3)); i++)
      sum += (int64_t)eml_field(eml_field(part(3), i), 0) + 0x4000000000000001;
  return sum;
}
