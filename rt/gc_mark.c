/* The first half of a major collection: sets the bit of every word of every live object. */
#include <stdlib.h>

#include "gc.h"

/* Objects wait in a queue of this length while their memory is fetched. */
#define QUEUE 16
/* A long array is scanned this many slots at a time, which keeps the stack of objects short. */
#define SLICE 512

struct stack {
  eml_value **items;
  size_t count, capacity;
};

/* Objects whose first bit is set and that have not been scanned. */
static struct stack objects;
/* Pairs of a long array and its first slot that has not been scanned. */
static struct stack arrays;
static bool exhausted;

static bool make_room(struct stack *stack, size_t more) {
  if (stack->count + more <= stack->capacity) return true;
  size_t capacity = 2 * (stack->count + more);
  eml_value **items = realloc(stack->items, capacity * sizeof *items);
  if (!items) {
    exhausted = true;
    return false;
  }
  stack->items = items;
  stack->capacity = capacity;
  return true;
}

/* Sets the object's first bit, and says whether it was clear. */
static inline bool claim(uint64_t *bits, size_t index) {
  uint64_t bit = (uint64_t)1 << index % BITS;
  if (bits[index / BITS] & bit) return false;
  bits[index / BITS] |= bit;
  return true;
}

static inline void set_bits(uint64_t *bits, size_t index, size_t count) {
  uint64_t *word = bits + index / BITS;
  size_t shift = index % BITS;
  if (__builtin_expect(shift + count < BITS, 1)) {
    *word |= (((uint64_t)1 << count) - 1) << shift;
    return;
  }
  *word++ |= UINT64_MAX << shift;
  for (count -= BITS - shift; count >= BITS; count -= BITS) *word++ = UINT64_MAX;
  *word |= ((uint64_t)1 << count) - 1;
}

/* Notes that the object points as high as `reach`. Compaction skips a chunk that points at nothing that
 * moves. */
static inline void summarise(struct eml_chunk *chunk, eml_value *object, eml_value reach) {
  if ((uintptr_t)chunk->first - 1 >= (uintptr_t)object) chunk->first = object;
  chunk->reach = eml_max(chunk->reach, reach);
}

static inline void push(const struct eml_old *old, size_t size, eml_value value, eml_value *reach,
                        size_t *count) {
  if (!eml_points_into(value, old->start, size)) return;
  *reach = eml_max(*reach, value);
  if (claim(old->bits, (size_t)(eml_object(value) - old->start)))
    objects.items[(*count)++] = eml_object(value);
}

static void defer_array(eml_value *object, eml_value *slot) {
  if (!make_room(&arrays, 2)) return;
  arrays.items[arrays.count++] = object;
  arrays.items[arrays.count++] = slot;
}

static void scan_objects(void) {
  const struct eml_old old = eml_old;
  const size_t size = eml_old_size();
  eml_value *queue[QUEUE];
  size_t head = 0, tail = 0, count = objects.count;
  for (;;) {
    for (; count > 0 && tail - head < QUEUE; tail++)
      __builtin_prefetch(queue[tail % QUEUE] = objects.items[--count]);
    if (head == tail) break;
    eml_value *object = queue[head++ % QUEUE], reach = 0;
    uint64_t header = *object;
    size_t index = (size_t)(object - old.start), words = eml_payload_words(header);
    set_bits(old.bits, index, 1 + words);
    if (header & HEADER_SEQUENCE && (header & (HEADER_FLAT | HEADER_BYTES) || words > SLICE)) {
      if (!(header & (HEADER_FLAT | HEADER_BYTES))) defer_array(object, object + 1);
      continue;
    }
    if (count + words > objects.capacity) {
      objects.count = count;
      if (!make_room(&objects, words)) break;
    }
    EML_FOR_EACH_SLOT(object, header, slot, push(&old, size, *slot, &reach, &count));
    summarise(&old.chunks[index / CHUNK_WORDS], object, reach);
  }
  objects.count = 0;
}

static void scan_slice(void) {
  eml_value *slot = arrays.items[--arrays.count], *object = arrays.items[--arrays.count];
  eml_value *end = object + 1 + eml_payload_words(*object), reach = 0;
  if (end - slot > SLICE) defer_array(object, end = slot + SLICE);
  if (!make_room(&objects, SLICE)) return;
  const struct eml_old old = eml_old;
  size_t size = eml_old_size(), count = objects.count;
  for (; slot < end; slot++) push(&old, size, *slot, &reach, &count);
  objects.count = count;
  summarise(&old.chunks[(size_t)(object - old.start) / CHUNK_WORDS], object, reach);
}

static void mark_root(eml_value *slot) {
  eml_value reach = 0;
  if (!exhausted && make_room(&objects, 1)) push(&eml_old, eml_old_size(), *slot, &reach, &objects.count);
  if (objects.count >= SLICE) scan_objects();
}

bool eml_mark(void) {
  exhausted = false;
  eml_visit_static_roots(mark_root);
  eml_visit_frames(mark_root);
  scan_objects();
  while (arrays.count > 0 && !exhausted) {
    scan_slice();
    scan_objects();
  }
  arrays.count = 0;
  return !exhausted;
}
