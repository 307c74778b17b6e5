/* Shows C code what a packed sequence or ref holds as values, making the objects that that needs. */
#include <stdlib.h>
#include <string.h>

#include "array.h"

#define FIRST_CAPACITY 64

/* The objects made since the last collection, hashed by their contents, so that reading an element again
 * takes no more memory. It is at most half full. */
static struct {
  eml_value *objects;
  size_t capacity, count, collections;
} made;

static eml_value *place_of(uint64_t header, const eml_value *fields) {
  size_t words = eml_payload_words(header);
  uint64_t hash = 0;
  for (size_t i = 0; i < words; i++) hash = ((hash >> 32 | hash << 32) ^ fields[i]) * 0x9e3779b97f4a7c15u;
  for (size_t i = hash >> (64 - __builtin_ctzll(made.capacity));; i = (i + 1) % made.capacity) {
    eml_value object = made.objects[i];
    if (!object || (eml_header(object) == header && memcmp(eml_fields(object), fields, words * WORD) == 0))
      return &made.objects[i];
  }
}

static void make_room(void) {
  size_t collections = eml_statistics.minor.count + eml_statistics.major.count;
  if (collections != made.collections) made.capacity = made.count = 0;
  made.collections = collections;
  if (2 * made.count < made.capacity) return;
  eml_value *before = made.objects;
  size_t count = made.capacity;
  made.capacity = eml_max(2 * count, FIRST_CAPACITY);
  made.objects = calloc(made.capacity, sizeof *made.objects);
  if (!made.objects) eml_out_of_memory();
  for (size_t i = 0; i < count; i++)
    if (before[i]) *place_of(eml_header(before[i]), eml_fields(before[i])) = before[i];
  free(before);
}

/* In the old generation, since during a plain C call only compiled code knows how full the nursery is. */
static eml_value find_or_make(uint64_t header, const eml_value *fields) {
  make_room();
  eml_value *place = place_of(header, fields);
  if (!*place) {
    size_t size = eml_payload_words(header) * WORD;
    eml_value *object = eml_alloc_old(WORD + size);
    object[0] = header;
    *place = (eml_value)memcpy(object + 1, fields, size);
    made.count++;
  }
  return *place;
}

/* The same for an object on the stack, and all that it leads to. */
static eml_value settle(eml_value object) {
  uint64_t header = eml_header(object);
  for (size_t i = 0; i < eml_field_count(object); i++)
    if (!eml_field_is_raw(object, i) && !eml_is_int(eml_field(object, i)))
      eml_fields(object)[i] = settle(eml_field(object, i));
  return find_or_make(header, eml_fields(object));
}

eml_value eml_packed_field(eml_value object, size_t i) {
  uint64_t header = eml_header(object);
  eml_value space[EML_GATHERED_WORDS];
  if (eml_is_spread(header)) return settle(eml_gather(object, i, space));
  bool is_sequence = header & EML_HEADER_SEQUENCE;
  eml_value word = is_sequence ? eml_element_word(object, i) : eml_field(object, i);
  if (!(header & (is_sequence ? EML_HEADER_FLAT : EML_HEADER_MUTABLE))) return word;
  return find_or_make(eml_record_header(0, 1, 1) | EML_HEADER_FLAT | (header & EML_HEADER_PACKING), &word);
}
