/* Sequences that hold the numbers of their records in line, for code that does not know their type.
 *
 * The shape has three bits for each step of a walk through an element, as src/layout/spread.rs writes them.
 */
#include <string.h>

#include "array.h"

enum mark { LEAVE, ENTER, TAGGED, RAW_REAL, BOXED_REAL };

#define MARK_BITS 3
/* The lowest bit of each mark. */
#define EACH_MARK 0111111111111111111111u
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

/* Builds a record, after what it leads to, at `*space`. */
static eml_value gather(struct walk *restrict walk, eml_value **restrict space) {
  eml_value fields[MAX_FIELDS];
  uint32_t count = 0, raw = 0;
  for (enum mark mark; (mark = step(walk)) != LEAVE; count++) {
    raw |= (uint32_t)(mark == RAW_REAL) << count;
    fields[count] = mark == ENTER ? gather(walk, space) : *walk->number++;
    if (mark != BOXED_REAL) continue;
    *(*space)++ = eml_record_header(0, 1, 1) | EML_REAL;
    **space = fields[count];
    fields[count] = (eml_value)(*space)++;
  }
  *(*space)++ = eml_record_header(0, count, raw);
  for (size_t i = 0; i < count; i++) *(*space)++ = fields[i];
  return (eml_value)(*space - count);
}

static void scatter(struct walk *restrict walk, const eml_value *field) {
  for (enum mark mark; (mark = step(walk)) != LEAVE; field++) {
    if (mark == ENTER) scatter(walk, eml_fields(*field));
    else *walk->number++ = mark == BOXED_REAL ? eml_field(*field, 0) : *field;
  }
}

eml_value eml_gather(eml_value sequence, size_t i, eml_value *space) {
  struct walk walk = start(sequence, i);
  return gather(&walk, &space);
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

eml_value eml_spread_get(eml_value sequence, eml_value index) {
  /* Each mark stands for a field. A record has a header too, and a box a header and a word. */
  uint64_t shape = *eml_shape(sequence), low = shape & EACH_MARK, middle = shape >> 1 & EACH_MARK;
  int words = __builtin_popcountll(middle) + 2 * __builtin_popcountll(low & ~middle) +
              3 * __builtin_popcountll(shape >> 2 & EACH_MARK);
  /* One allocation is cut into all the objects. */
  eml_value *space = eml_object(eml_alloc(eml_record_header(0, (size_t)words, 0)));
  return eml_gather(sequence, (size_t)eml_to_int(index), space);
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
  for (; size < total; size *= 2)
    memcpy(eml_chars(array) + size, eml_chars(array), eml_min(size, total - size));
  return array;
}
