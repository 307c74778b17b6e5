/* Makes, copies and compares arrays and vectors, whatever their layout. Callers have checked every range.
 *
 * Two sequences of one type have the same layout, but for those of small integers and of records of numbers:
 * code that knows the type packs them, and code that does not gives each a word. */
#include <string.h>

#include "array.h"

static size_t element_size(eml_value sequence) {
  uint64_t header = eml_header(sequence);
  return eml_is_spread(header) ? WORD * eml_stride(header) : WORD >> eml_narrowing(header);
}

static char *element(eml_value sequence, size_t i) {
  return eml_chars(sequence) + i * element_size(sequence);
}

/* The bits that a value gives to the kind of a sequence that holds it: none, unless it is a boxed number. */
static unsigned number_kind(eml_value value) {
  bool is_box =
      !eml_is_int(value) && (eml_header(value) & (EML_HEADER_SEQUENCE | EML_HEADER_FLAT)) == EML_HEADER_FLAT;
  return is_box ? eml_header(value) & EML_HEADER_NUMBER : 0;
}

eml_value eml_element_word(eml_value sequence, size_t i) {
  uint64_t header = eml_header(sequence);
  /* The word that ends with the element starts at the header or after it. */
  uint64_t word;
  memcpy(&word, element(sequence, i + 1) - WORD, WORD);
  size_t spare = 64 - 8 * element_size(sequence);
  word = header & EML_HEADER_SIGNED ? (uint64_t)((int64_t)word >> spare) : word >> spare;
  return spare && !(header & EML_HEADER_FLAT) ? eml_from_int((int64_t)word) : word;
}

/* A new array in which every word is this one. */
eml_value eml_array_filled(uint64_t header, eml_value word) {
  eml_value array = eml_alloc(header), *slot = eml_fields(array), *end = slot + eml_payload_words(header);
  if (word == (word & 0xff) * (UINT64_MAX / 0xff)) {
    memset(slot, word & 0xff, (size_t)(end - slot) * WORD);
  } else {
    /* Four at a time, which compilers turn into vector stores even at -O2. */
    for (; end - slot >= 4; slot += 4) slot[0] = slot[1] = slot[2] = slot[3] = word;
    while (slot < end) *slot++ = word;
  }
  if (!eml_is_young(array) && !eml_is_young(word)) eml_skip_scan(array);
  return array;
}

eml_value eml_array_new(size_t count, eml_value value) {
  unsigned number = number_kind(value);
  eml_value word = number ? eml_field(value, 0) : value;
  return eml_array_filled(eml_sequence_header(EML_ARRAY | number, count),
                          eml_narrowing(number) ? word << 32 | word : word);
}

/* Gives an array, in which nothing has been stored yet, the layout that this element needs. */
void eml_array_adapt(eml_value array, eml_value value) {
  size_t before = eml_payload_words(eml_header(array));
  *eml_object(array) |= number_kind(value);
  size_t after = eml_payload_words(eml_header(array));
  /* The heap can have no gap, so the words that are left over become an object. */
  if (after < before) eml_fields(array)[after] = eml_sequence_header(EML_REAL_VECTOR, before - after - 1);
}

/* With no write barrier. */
static void move(eml_value source, size_t from, eml_value target, size_t to, size_t count) {
  size_t size = element_size(target);
  if (size == element_size(source)) {
    memmove(element(target, to), element(source, from), count * size);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    if (eml_is_spread(eml_header(target))) {
      eml_spread_set(target, eml_from_int((int64_t)(to + i)), eml_field(source, from + i));
    } else if (eml_is_spread(eml_header(source))) {
      eml_fields(target)[to + i] = eml_spread_get(source, eml_from_int((int64_t)(from + i)));
    } else {
      eml_value word = eml_element_word(source, from + i) >> (size < WORD);
      memcpy(element(target, to + i), &word, size);
    }
  }
}

/* A new sequence that is laid out like the model, and is mutable if `flag` says so. */
static eml_value alloc_like(eml_value model, unsigned flag, size_t count) {
  eml_value sequence = eml_alloc(eml_sequence_header(eml_kind_of(model) | flag, count));
  if (eml_is_spread(eml_header(model))) *eml_shape(sequence) = *eml_shape(model);
  return sequence;
}

eml_value eml_array_extract(eml_value source, size_t start, size_t count) {
  eml_value array = alloc_like(source, EML_HEADER_MUTABLE, count);
  memcpy(eml_chars(array), element(source, start), count * element_size(source));
  return array;
}

eml_value eml_array_copy(eml_value source, size_t from, eml_value target, size_t to, size_t count) {
  move(source, from, target, to, count);
  if (eml_is_young(target) || eml_header(target) & EML_HEADER_NO_POINTERS) return EML_UNIT;
  for (eml_value *slot = eml_fields(target) + to, *end = slot + count; slot < end; slot++)
    if (eml_is_young(*slot)) eml_remember_slot(slot);
  return EML_UNIT;
}

/* Joins a list of ranges, each a vector, a start and a length. */
eml_value eml_vector_join(eml_value ranges, size_t total) {
  if (total == 0) return eml_alloc(eml_sequence_header(EML_VECTOR, 0));
  /* An empty vector may have any layout. */
  while (eml_length(eml_field(eml_field(ranges, 0), 0)) == 0) ranges = eml_field(ranges, 1);
  eml_value joined = alloc_like(eml_field(eml_field(ranges, 0), 0), 0, total);
  for (size_t at = 0; at < total; ranges = eml_field(ranges, 1)) {
    eml_value range = eml_field(ranges, 0);
    size_t count = (size_t)eml_to_int(eml_field(range, 2));
    move(eml_field(range, 0), (size_t)eml_to_int(eml_field(range, 1)), joined, at, count);
    at += count;
  }
  return joined;
}

bool eml_same_numbers(eml_value a, eml_value b) {
  size_t length = eml_length(a);
  if (length != eml_length(b)) return false;
  if (eml_is_spread(eml_header(a))) return eml_same_records(a, b);
  if (eml_is_spread(eml_header(b))) return eml_same_records(b, a);
  if (element_size(a) == element_size(b))
    return memcmp(eml_chars(a), eml_chars(b), length * element_size(a)) == 0;
  for (size_t i = 0; i < length; i++)
    if (eml_element_word(a, i) != eml_element_word(b, i)) return false;
  return true;
}
