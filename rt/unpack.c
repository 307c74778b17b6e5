/* Shows C code the numbers in a packed sequence or ref as values, boxing those that need it. */
#include <stdlib.h>

#include "collector/gc.h"

#define FIRST_CAPACITY 64

/* The boxes made since the last collection, hashed by their contents, so that reading a number again takes no
 * more memory. It is at most half full. */
static struct {
  eml_value *boxes;
  size_t capacity, count, collections;
} made;

static eml_value *place_of(uint64_t header, uint64_t bits) {
  size_t i = bits * 0x9e3779b97f4a7c15u >> (64 - __builtin_ctzll(made.capacity));
  while (made.boxes[i] && (eml_field(made.boxes[i], 0) != bits || eml_header(made.boxes[i]) != header))
    i = (i + 1) % made.capacity;
  return &made.boxes[i];
}

static void make_room(void) {
  size_t collections = eml_statistics.minor.count + eml_statistics.major.count;
  if (collections != made.collections) made.capacity = made.count = 0;
  made.collections = collections;
  if (2 * made.count < made.capacity) return;
  eml_value *before = made.boxes;
  size_t count = made.capacity;
  made.capacity = eml_max(2 * count, FIRST_CAPACITY);
  made.boxes = calloc(made.capacity, sizeof *made.boxes);
  if (!made.boxes) eml_out_of_memory();
  for (size_t i = 0; i < count; i++)
    if (before[i]) *place_of(eml_header(before[i]), eml_field(before[i], 0)) = before[i];
  free(before);
}

/* In the old generation, since during a plain C call only compiled code knows how full the nursery is. */
static eml_value box(unsigned number, uint64_t bits) {
  uint64_t header = eml_record_header(0, 1, 1) | EML_HEADER_FLAT | number;
  make_room();
  eml_value *place = place_of(header, bits);
  if (!*place) {
    eml_value *object = eml_alloc_old(2 * WORD);
    object[0] = header;
    object[1] = bits;
    *place = (eml_value)(object + 1);
    made.count++;
  }
  return *place;
}

eml_value eml_packed_field(eml_value object, size_t i) {
  uint64_t header = eml_header(object);
  if (!(header & EML_HEADER_SEQUENCE))
    return header & EML_HEADER_MUTABLE ? box(header & EML_HEADER_PACKING, eml_field(object, i)) : eml_field(object, i);
  eml_value word = eml_element_word(object, i);
  return header & EML_HEADER_FLAT ? box(header & EML_HEADER_PACKING, word) : word;
}
