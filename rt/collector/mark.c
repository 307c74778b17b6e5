/* The first half of a major collection: sets the bit of every word of every live object. */
#include <stdlib.h>

#include "gc.h"

/* An object further than this from the one that points at it waits in a queue while its memory is fetched. A
 * nearer one goes on the stack, which keeps the order that the processor's own prefetching can follow. */
#define NEAR (256 * KIB)
#define QUEUE 32
/* A long object gives up this many pointers at a time, which keeps the stack short. */
#define SLICE 64

struct stack {
  eml_value **start, **top, **end;
};

/* Live objects, which may have been marked since they were pushed. */
static struct stack objects;
/* Pairs of a long object and its first slot that has not been scanned. */
static struct stack long_objects;
static bool exhausted;

static bool grow(struct stack *stack) {
  size_t count = (size_t)(stack->top - stack->start), capacity = 2 * count + 16 * SLICE;
  eml_value **start = realloc(stack->start, capacity * sizeof *start);
  if (start) *stack = (struct stack){start, start + count, start + capacity};
  else exhausted = true;
  return start != NULL;
}

static inline bool has_room_for_slice(struct stack *stack) {
  return stack->end - stack->top >= SLICE || grow(stack);
}

static void defer(eml_value *object, eml_value *slot) {
  if (!has_room_for_slice(&long_objects)) return;
  *long_objects.top++ = object;
  *long_objects.top++ = slot;
}

/* For an object that reaches the end of its first word of bits. */
static void mark_span(size_t index, size_t end) {
  eml_old.bits[index / BITS] |= UINT64_MAX << index % BITS;
  for (size_t i = index / BITS + 1; i < end / BITS; i++) eml_old.bits[i] = UINT64_MAX;
  eml_old.bits[end / BITS] |= ((uint64_t)1 << end % BITS) - 1;
  for (size_t i = index / CHUNK_WORDS + 1; i <= end / CHUNK_WORDS; i++) eml_old.chunks[i].overhang = end;
}

/* Rounding up makes the update rare. */
static inline void note_reach(struct eml_chunk *chunk, eml_value value) {
  if (__builtin_expect(value > chunk->reach, 0)) chunk->reach = value | (CHUNK_WORDS * WORD - 1);
}

static inline bool is_raw(uint64_t header, size_t field) {
  uint64_t raw = eml_raw_fields(header);
  return __builtin_expect(raw != 0, 0) && !(header & EML_HEADER_SEQUENCE) && field < BITS && raw >> field & 1;
}

static void scan_objects(void) {
  eml_value *const start = eml_old.start, *queue[QUEUE], **top = objects.top;
  const size_t size = eml_old_size();
  size_t head = 0, tail = 0;
  while (top != objects.start || head != tail) {
    eml_value *object = tail - head >= QUEUE / 2 || top == objects.start ? queue[head++ % QUEUE] : *--top;
    size_t index = (size_t)(object - start), shift = index % BITS;
    uint64_t *bits = &eml_old.bits[index / BITS];
    if (*bits >> shift & 1) continue;

    uint64_t header = *object;
    size_t words = eml_payload_words(header);
    if (__builtin_expect(shift + words + 1 < BITS, 1)) *bits |= (((uint64_t)2 << words) - 1) << shift;
    else mark_span(index, index + words + 1);

    if (header & EML_HEADER_NO_POINTERS) continue;
    if (__builtin_expect(words > SLICE, 0)) {
      defer(object, object + 1);
      continue;
    }
    if (__builtin_expect(objects.end - top < SLICE, 0)) {
      objects.top = top;
      if (!grow(&objects)) break;
      top = objects.top;
    }
    /* The first field is popped first, so the elements of a list do not pile up. */
    struct eml_chunk *chunk = &eml_old.chunks[index / CHUNK_WORDS];
    for (size_t i = words; i > 0; i--) {
      eml_value value = object[i];
      if (!eml_points_into(value, start, size) || is_raw(header, i - 1)) continue;
      note_reach(chunk, value);
      if (value - (uintptr_t)object + NEAR < 2 * NEAR || tail - head == QUEUE) *top++ = eml_object(value);
      else __builtin_prefetch(queue[tail++ % QUEUE] = eml_object(value));
    }
  }
  objects.top = objects.start;
}

static void scan_long_object(void) {
  eml_value *slot = *--long_objects.top, *object = *--long_objects.top;
  const eml_value *const start = eml_old.start, *end = object + 1 + eml_payload_words(*object);
  const size_t size = eml_old_size();
  struct eml_chunk *chunk = &eml_old.chunks[(size_t)(object - start) / CHUNK_WORDS];
  if (!has_room_for_slice(&objects)) return;
  eml_value **top = objects.top, **const full = top + SLICE;
  for (; slot < end; slot++) {
    if (!eml_points_into(*slot, start, size) || is_raw(*object, (size_t)(slot - object - 1))) continue;
    if (top == full) {
      defer(object, slot);
      break;
    }
    note_reach(chunk, *slot);
    __builtin_prefetch(*top++ = eml_object(*slot));
  }
  objects.top = top;
}

static void mark_root(eml_value *slot) {
  if (exhausted || !eml_points_into(*slot, eml_old.start, eml_old_size()) || !has_room_for_slice(&objects))
    return;
  __builtin_prefetch(*objects.top++ = eml_object(*slot));
  if (objects.top - objects.start >= SLICE) scan_objects();
}

bool eml_mark(void) {
  exhausted = false;
  eml_visit_static_roots(mark_root);
  eml_visit_frames(mark_root);
  scan_objects();
  while (long_objects.top != long_objects.start && !exhausted) {
    scan_long_object();
    scan_objects();
  }
  long_objects.top = long_objects.start;
  return !exhausted;
}
