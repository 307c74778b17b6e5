/* Checks the heap, under stress: every header is well formed, and every pointer leads to the start of an
 * object.
 *
 * It reads the old generation in order, dead objects too. Their pointers are good because under stress a
 * major collection leaves no garbage behind. */
#include <stdio.h>
#include <stdlib.h>

#include "gc.h"

static _Noreturn void damaged(const char *what, const eml_value *where) {
  fprintf(stderr, "the heap is damaged: %s (%#lx at %p)\n", what, (unsigned long)*where, (const void *)where);
  abort();
}

static bool is_header(uint64_t header) {
  switch (header & 0xff & ~EML_HEADER_PACKING) {
    case EML_REF:
    case EML_REAL: return eml_payload_words(header) == 1;
    case EML_RECORD:
    case EML_VECTOR:
    case EML_ARRAY:
    case EML_REAL_VECTOR:
    case EML_REAL_ARRAY:
    case EML_VECTOR | EML_HEADER_SPREAD:
    case EML_ARRAY | EML_HEADER_SPREAD:
    case EML_STRING:
    case EML_BYTES: return true;
    default: return false;
  }
}

static void check_slot(eml_value *slot) {
  eml_value value = *slot;
  if (eml_is_int(value)) return;
  if (eml_is_young(value)) damaged("a young pointer was missed", slot);
  if (value == UINT64_MAX / 0xff * POISON_BYTE) damaged("a value was read from freed memory", slot);
  if (eml_points_into(value, eml_old.top, 4 * GIB)) damaged("a pointer leads to freed memory", slot);
  if (!eml_points_into(value, eml_old.start, eml_old_size())) return;
  size_t index = (size_t)(eml_object(value) - eml_old.start);
  if (value % WORD || !(eml_old.bits[index / BITS] >> index % BITS & 1))
    damaged("a pointer leads inside an object", slot);
}

void eml_verify(void) {
  for (eml_value *object = eml_old.start; object < eml_old.top; object += 1 + eml_payload_words(*object)) {
    if (!is_header(*object) || eml_payload_words(*object) >= (size_t)(eml_old.top - object))
      damaged("a bad header", object);
    size_t index = (size_t)(object - eml_old.start);
    eml_old.bits[index / BITS] |= (uint64_t)1 << index % BITS;
  }
  eml_visit_static_roots(check_slot);
  eml_visit_frames(check_slot);
  for (eml_value *object = eml_old.start; object < eml_old.top; object += 1 + eml_payload_words(*object))
    EML_FOR_EACH_SLOT(object, *object, slot, check_slot(slot));
  eml_clear_marks(eml_old_words());
}
