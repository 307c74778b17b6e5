/* The first half of a major collection: sets the bit of every word of every live object, and notes which of
 * those words are pointers. */
#include <stdlib.h>

#include "trace.h"

/* How many times the withheld slots are searched for live ones. */
#define ROUNDS 8

struct stack {
  eml_value **start, **top, **end;
};

/* Slots that point into the old generation. */
static struct stack slots;
/* Pairs of the first slot of a long object that has not been scanned, and its end. */
static struct stack ranges;
static bool exhausted;

size_t eml_marked_raw;

/* Roots, whose objects are being fetched. */
static eml_value roots[QUEUE];
static size_t root_count;

static bool grow(struct stack *stack) {
  size_t count = (size_t)(stack->top - stack->start), capacity = 2 * count + 32 * SHORT_OBJECT;
  eml_value **start = realloc(stack->start, capacity * sizeof *start);
  if (start) *stack = (struct stack){start, start + count, start + capacity};
  else exhausted = true;
  return start != NULL;
}

static inline bool has_room(struct stack *stack) {
  return stack->end - stack->top > SHORT_OBJECT || grow(stack);
}

static void defer(eml_value *slot, eml_value *end) {
  if (!has_room(&ranges)) return;
  *ranges.top++ = slot;
  *ranges.top++ = end;
}

/* For an object that reaches the end of its first word of bits. */
static void mark_span(size_t index, size_t end) {
  eml_old.bits[index / BITS] |= UINT64_MAX << index % BITS;
  for (size_t i = index / BITS + 1; i < end / BITS; i++) eml_old.bits[i] = UINT64_MAX;
  eml_old.bits[end / BITS] |= ((uint64_t)1 << end % BITS) - 1;
}

static inline bool is_marked(const struct eml_old *old, eml_value *object) {
  size_t index = (size_t)(object - old->start);
  return old->bits[index / BITS] >> index % BITS & 1;
}

static inline void mark_words(const struct eml_old *old, eml_value *object, size_t words) {
  size_t index = (size_t)(object - old->start), shift = index % BITS;
  if (__builtin_expect(shift + words + 1 < BITS, 1))
    old->bits[index / BITS] |= (((uint64_t)2 << words) - 1) << shift;
  else mark_span(index, index + words + 1);
}

/* Returns what the slot holds. Rounding the reach up makes its update rare. */
static inline eml_value note_pointer(const struct eml_old *old, eml_value *slot) {
  size_t index = (size_t)(slot - old->start);
  eml_value value = *slot, *reach = &old->reach[index / CHUNK_WORDS];
  old->pointers[index / BITS] |= (uint64_t)1 << index % BITS;
  if (__builtin_expect(value > *reach, 0)) *reach = value | (CHUNK_WORDS * WORD - 1);
  return value;
}

/* Works off the stack for as long as it meets runs of pairs that follow one another, and marks each run at
 * once. */
static eml_value **mark_pairs(eml_value **top) {
  const struct eml_old old = eml_old;
  const size_t size = eml_old_size();
  eml_value **const bottom = slots.start, **const full = slots.end - SHORT_OBJECT;
  while (top != bottom) {
    eml_value *slot = *--top, *const first = eml_object(*slot), *object = first;
    for (;;) {
      if (*slot != (eml_value)(object + 1) || !is_pair(*object) || top >= full || is_marked(&old, object)) {
        *top++ = slot;
        break;
      }
      note_pointer(&old, slot);
      object += 3;
      if (eml_points_into(object[-2], old.start, size)) {
        top = push_if(top, object - 1, eml_points_into(object[-1], old.start, size));
        slot = object - 2;
      } else if (eml_points_into(object[-1], old.start, size)) {
        slot = object - 1;
      } else if (top != bottom) {
        slot = *--top;
      } else {
        break;
      }
    }
    if (object > first) mark_words(&old, first, (size_t)(object - first) - 1);
    if (object - first < 2 * 3) break;
  }
  return top;
}

/* Marks all that the roots and the stack lead to, but for the slots of long objects. */
static void trace(void) {
  const struct eml_old old = eml_old;
  const size_t size = eml_old_size();
  eml_value *const queue = roots, **top = slots.top, **bottom = slots.start,
                   **full = slots.end - SHORT_OBJECT;
  size_t head = 0, tail = root_count, streak = 0;
  root_count = 0;
  for (;;) {
    while (top != bottom && tail - head < QUEUE) {
      eml_value value = queue[tail++ % QUEUE] = note_pointer(&old, *--top);
      prefetch_object(value);
      __builtin_prefetch(&old.bits[(size_t)(eml_object(value) - old.start) / BITS]);
    }
    if (head == tail) break;
    eml_value *object = eml_object(queue[head++ % QUEUE]);
    if (is_marked(&old, object)) continue;
    if (__builtin_expect(top >= full, 0)) {
      slots.top = top;
      if (!grow(&slots)) break;
      top = slots.top, bottom = slots.start, full = slots.end - SHORT_OBJECT;
    }
    uint64_t header = *object;
    if (is_small_record(header)) {
      uint64_t values = small_record_values(header);
      size_t words = small_record_words(header);
      mark_words(&old, object, words);
      for (size_t i = words; i > 3; i--)
        top = push_if(top, &object[i], eml_points_into(object[i], old.start, size) & values >> (i - 1));
      top = push_if(top, &object[3], eml_points_into(object[3], old.start, size) & values >> 2);
      top = push_if(top, &object[2], eml_points_into(object[2], old.start, size) & values >> 1);
      top = push_if(top, &object[1], eml_points_into(object[1], old.start, size) & values);
      streak = (streak + 1) & -(size_t)(words == 2);
      if (__builtin_expect(streak >= STREAK, 0)) {
        top = mark_pairs(top);
        if (top != bottom) streak = 0;
      }
      continue;
    }
    size_t words = eml_payload_words(header), scanned = eml_min(words, SHORT_OBJECT);
    mark_words(&old, object, words);
    if (!eml_may_hold_values(header)) {
      eml_marked_raw += words * WORD;
      continue;
    }
    if (words > scanned) defer(object + 1 + scanned, object + 1 + words);
    uint64_t values = ~eml_raw_words(header);
    for (size_t i = scanned; i > 0; i--)
      top = push_if(top, &object[i], eml_points_into(object[i], old.start, size) & values >> (i - 1));
  }
  slots.top = slots.start;
}

static void mark_root(eml_value *slot) {
  if (exhausted || !eml_points_into(*slot, eml_old.start, eml_old_size())) return;
  prefetch_object(roots[root_count++] = *slot);
  if (root_count == QUEUE) trace();
}

/* The words of an object after the first SHORT_OBJECT are never raw. */
_Static_assert(64 - EML_HEADER_RAW_SHIFT <= SHORT_OBJECT, "raw fields come early");

static void scan_range(void) {
  eml_value *end = *--ranges.top, *slot = *--ranges.top;
  const eml_value *const start = eml_old.start;
  const size_t size = eml_old_size();
  eml_value **top = slots.top, **const full = slots.end - SHORT_OBJECT;
  for (; slot < end && top < full; slot++)
    if (!eml_is_int(*slot)) top = push_if(top, slot, eml_points_into(*slot, start, size));
  slots.top = top;
  if (slot < end) defer(slot, end);
}

static void finish(void) {
  for (trace(); ranges.top != ranges.start && !exhausted; trace()) scan_range();
  ranges.top = ranges.start;
}

/* Moves the slots that are marked to the front, and returns their end. */
static eml_value **sort_by_mark(struct eml_slots withheld) {
  eml_value **end = withheld.start;
  for (eml_value **entry = end; entry < withheld.end; entry++)
    if (is_marked(&eml_old, *entry)) eml_swap_slots(entry, end++);
  return end;
}

/* The slots were passed over while they held young pointers. */
static void mark_from(eml_value **entry, eml_value **end) {
  for (; entry < end && !exhausted && has_room(&slots); entry++)
    slots.top = push_if(slots.top, *entry, eml_points_into(**entry, eml_old.start, eml_old_size()));
  if (!exhausted) finish();
}

bool eml_mark(struct eml_slots withheld) {
  exhausted = false;
  eml_marked_raw = 0;
  slots.top = slots.start;
  if (has_room(&slots)) {
    eml_visit_static_roots(mark_root);
    eml_visit_frames(mark_root);
    finish();
  }
  /* What a live slot leads to may make more of them live. The last round gives them all the benefit of the
   * doubt. */
  for (int round = 1; withheld.start < withheld.end; round++) {
    eml_value **live_end = sort_by_mark(withheld);
    eml_value **end = round == ROUNDS || exhausted ? withheld.end : live_end;
    if (end == withheld.start) break;
    eml_promote_slots((struct eml_slots){withheld.start, end});
    mark_from(withheld.start, live_end);
    withheld.start = end;
  }
  return !exhausted;
}
