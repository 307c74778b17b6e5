/* What promotion and marking share: the order in which they meet objects, and a way to read a small one with
 * no branch on its size or its contents.
 *
 * Slots wait on a stack, first field on top, and then pass through a short queue. That gives an object's
 * memory time to arrive, and gives the processor work that does not depend on the object before. */
#ifndef EML_TRACE_H
#define EML_TRACE_H

#include "gc.h"

#define QUEUE 32

/* A small object has no more words after its header than this. The first three are read whether or not it has
 * them. */
#define SMALL_OBJECT 7

static inline bool is_small_record(uint64_t header) {
  return !(header & (EML_HEADER_SEQUENCE | (uint64_t)(EML_HEADER_COUNT_MASK & ~SMALL_OBJECT)
                                               << EML_HEADER_COUNT_SHIFT));
}

static inline size_t small_record_words(uint64_t header) {
  return header >> EML_HEADER_COUNT_SHIFT & SMALL_OBJECT;
}

/* A bit for each field that holds a value. */
static inline uint64_t small_record_values(uint64_t header) {
  return ((1u << small_record_words(header)) - 1) & ~eml_raw_fields(header);
}

/* Long lists and trees of pairs go faster, and keep a better order, in a plain depth-first loop whose
 * branches the processor can predict. It takes over after this many pairs in a row. */
#define STREAK 64

static inline bool is_pair(uint64_t header) {
  return (header & ~((uint64_t)EML_HEADER_COUNT_MASK << EML_HEADER_TAG_SHIFT)) == eml_record_header(0, 2, 0);
}

/* All the slots of a short object go on the stack at once. */
#define SHORT_OBJECT 32

static inline bool is_short(uint64_t header) {
  return eml_may_hold_values(header) && eml_payload_words(header) <= SHORT_OBJECT;
}

/* Pushes the slot if the lowest bit of `wanted` is set. It writes to the top in any case. */
static inline eml_value **push_if(eml_value **top, eml_value *slot, uint64_t wanted) {
  *top = slot;
  return top + (wanted & 1);
}

/* The next line of the cache holds the rest of the object, or what was made just before it. */
static inline void prefetch_object(eml_value value) {
  __builtin_prefetch(eml_object(value));
  __builtin_prefetch(eml_object(value) + 8);
}

#endif
