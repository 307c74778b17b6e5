/* Sequences that hold the numbers of their records in line, for code that does not know their type.
 *
 * The shape has three bits for each step of a walk through an element, as src/layout/spread.rs writes them. */
#include <string.h>

#include "array.h"

enum mark { LEAVE, ENTER, TAGGED, RAW_REAL, BOXED_REAL };

#define MARK_BITS 3
#define MAX_FIELDS 16

struct walk {
  uint64_t shape;
  eml_value *number;
};

static inline struct walk start(eml_value sequence, size_t i) {
  return (struct walk){*eml_shape(sequence), eml_fields(sequence) + i * eml_stride(eml_header(sequence))};
}

static inline enum mark step(struct walk *walk) {
  enum mark mark = walk->shape % (1 << MARK_BITS);
  walk->shape >>= MARK_BITS;
  return mark;
}

static eml_value gather(struct walk *walk, eml_maker *make) {
  eml_value fields[MAX_FIELDS];
  uint32_t count = 0, raw = 0;
  for (enum mark mark; (mark = step(walk)) != LEAVE; count++) {
    raw |= (uint32_t)(mark == RAW_REAL) << count;
    if (mark == ENTER) fields[count] = gather(walk, make);
    else if (mark == BOXED_REAL) fields[count] = make(eml_record_header(0, 1, 1) | EML_REAL, walk->number++);
    else fields[count] = *walk->number++;
  }
  return make(eml_record_header(0, count, raw), fields);
}

static void scatter(struct walk *walk, const eml_value *field) {
  for (enum mark mark; (mark = step(walk)) != LEAVE; field++) {
    if (mark == ENTER) scatter(walk, eml_fields(*field));
    else *walk->number++ = mark == BOXED_REAL ? eml_field(*field, 0) : *field;
  }
}

eml_value eml_gather(eml_value sequence, size_t i, eml_maker *make) {
  struct walk walk = start(sequence, i);
  return gather(&walk, make);
}

bool eml_same_records(eml_value spread, eml_value other) {
  size_t size = 0;
  for (struct walk walk = start(spread, 0); walk.shape;) size += step(&walk) > ENTER ? WORD : 0;
  for (size_t i = 0; i < eml_length(spread); i++) {
    eml_value copy[MAX_FIELDS], *numbers = copy;
    if (eml_is_spread(eml_header(other))) numbers = start(other, i).number;
    else scatter(&(struct walk){*eml_shape(spread), copy}, eml_fields(eml_field(other, i)));
    if (memcmp(start(spread, i).number, numbers, size) != 0) return false;
  }
  return true;
}

static eml_value allocate(uint64_t header, const eml_value *fields) {
  eml_value object = eml_alloc(header);
  for (size_t i = 0; i < eml_field_count(object); i++) eml_fields(object)[i] = fields[i];
  return object;
}

eml_value eml_spread_get(eml_value sequence, eml_value index) {
  return eml_gather(sequence, (size_t)eml_to_int(index), allocate);
}

void eml_spread_set(eml_value array, eml_value index, eml_value record) {
  struct walk walk = start(array, (size_t)eml_to_int(index));
  scatter(&walk, eml_fields(record));
}

/* If the record is unit, the elements are unspecified. */
eml_value eml_spread_new(unsigned kind, size_t count, uint64_t shape, eml_value record) {
  eml_value array = eml_alloc(eml_sequence_header(kind, count));
  *eml_shape(array) = shape;
  if (eml_is_int(record) || count == 0) return array;
  eml_spread_set(array, eml_from_int(0), record);
  size_t size = eml_stride(kind) * WORD, total = count * size;
  for (; size < total; size *= 2) memcpy(eml_chars(array) + size, eml_chars(array), eml_min(size, total - size));
  return array;
}
