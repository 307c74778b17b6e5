/* The minor collection: copies the young objects that are live to the top of the old generation.
 *
 * All that one root leads to is copied before the next root, and each slot of a long object counts as a root.
 * That keeps each element of a table together. */
#include <string.h>

#include "trace.h"

#define STACK_SLOTS 2048
#define WAITING_ROOTS 8
/* An object that is not this near the one before is likely to miss the cache, and then costs as much as so
 * many. */
#define NEAR 256
#define FAR_COST 4

/* Slots of copies that still hold young pointers. */
static eml_value *stack[STACK_SLOTS + SHORT_OBJECT];

/* Copies whose slots are still to be visited, because they are long or the stack was full. The list is made
 * of their originals, and linked through the first field. */
static eml_value *deferred;

/* Roots that wait while their objects are fetched. */
static eml_value *waiting[WAITING_ROOTS];
static size_t root_count;

static size_t raw_words;

static inline bool is_young(eml_value value, uintptr_t mark) { return ((value ^ mark) & YOUNG_BITS) == 0; }

/* Copies any object, and returns the new top. */
static inline eml_value *copy_and_defer(eml_value *object, uint64_t header, eml_value *top) {
  size_t words = eml_payload_words(header);
  if (words < 4) memcpy(top, object, 4 * WORD);
  else memcpy(top, object, (1 + words) * WORD);
  if (!eml_may_hold_values(header)) {
    raw_words += words;
  } else if (words > 0) {
    object[1] = (eml_value)deferred;
    deferred = object;
  }
  return top + 1 + words;
}

/* Works off the stack, depth first, for as long as it meets pairs or a single chain, and seldom has to go
 * far. Returns the new top. */
static __attribute__((noinline)) eml_value *copy_in_order(eml_value *top, eml_value ***stack_top) {
  const uintptr_t mark = eml_nursery_mark;
  eml_value **next = *stack_top, *last = eml_object(*next[-1]);
  ptrdiff_t credit = FAR_COST;
  while (next != stack) {
    eml_value *slot = *--next, value = *slot;
    for (;;) {
      eml_value *object = eml_object(value), *copy = top;
      credit += value - (uintptr_t)last + NEAR < 2 * NEAR ? 1 : -FAR_COST;
      last = object;
      /* What an object points at was made shortly before it, or after it if it was made with a hole. */
      __builtin_prefetch(object + 24), __builtin_prefetch(object + 64), __builtin_prefetch(object - 32);
      if (credit < 0 || next >= stack + STACK_SLOTS) goto stop;
      uint64_t header = *object, values = 3;
      eml_value first = object[1], second = object[2];
      if (is_pair(header)) {
        top += 3;
      } else if (header & 1 && next == stack && is_small_record(header) && small_record_words(header) <= 2) {
        values = small_record_values(header);
        top += 1 + small_record_words(header);
      } else {
        goto stop;
      }
      copy[0] = header, copy[1] = first, copy[2] = second;
      *slot = *object = (eml_value)(copy + 1);
      if (is_young(first, mark) && values & 1) {
        next = push_if(next, &copy[2], is_young(second, mark) & values >> 1);
        slot = &copy[1], value = first;
      } else if (is_young(second, mark) && values & 2) {
        slot = &copy[2], value = second;
      } else {
        break;
      }
    }
    continue;
  stop:
    *next++ = slot;
    break;
  }
  *stack_top = next;
  return top;
}

/* The refs that were made for a small record lie just after it, from `cell` on. Copying them at once keeps them in its
 * line of the cache. The record's slots are updated in their turn. Returns the new top. */
static __attribute__((noinline)) eml_value *copy_refs(eml_value *cell, const eml_value *record, eml_value *top,
                                                      eml_value ***stack_top) {
  for (; (uint8_t)*cell == EML_REF; cell += 2, top += 2) {
    uint64_t values = small_record_values(*record);
    while (values && record[1 + __builtin_ctzll(values)] != (eml_value)(cell + 1)) values &= values - 1;
    if (!values) break;
    top[0] = cell[0], top[1] = cell[1];
    *stack_top = push_if(*stack_top, &top[1], is_young(top[1], eml_nursery_mark) & small_record_values(*top));
    *cell = (eml_value)(top + 1);
  }
  return top;
}

/* The root holds a young pointer. A header is odd, so an even one is the address of a copy made earlier. */
static void promote_from(eml_value *slot) {
  const uintptr_t mark = eml_nursery_mark;
  eml_value **next = stack, *queue[QUEUE], *top = eml_old.top;
  size_t head = 0, tail = 0, streak = 0;
  for (;;) {
    eml_value *object = eml_object(*slot), *copy = top;
    uint64_t header = *object;
    if (!(header & 1)) {
      *slot = header;
    } else if (is_small_record(header) && __builtin_expect(next < stack + STACK_SLOTS, 1)) {
      uint64_t values = small_record_values(header);
      size_t words = small_record_words(header);
      eml_value first = object[1], second = object[2], third = object[3];
      copy[0] = header, copy[1] = first, copy[2] = second, copy[3] = third;
      for (size_t i = words; i > 3; i--)
        next = push_if(next, &copy[i], is_young(copy[i] = object[i], mark) & values >> (i - 1));
      next = push_if(next, &copy[3], is_young(third, mark) & values >> 2);
      next = push_if(next, &copy[2], is_young(second, mark) & values >> 1);
      next = push_if(next, &copy[1], is_young(first, mark) & values);
      *slot = *object = (eml_value)(copy + 1);
      top = copy + 1 + words;
      if (__builtin_expect((uint8_t)object[1 + words] == EML_REF, 0)) {
        eml_value **rest = next;
        top = copy_refs(object + 1 + words, copy, top, &rest);
        next = rest;
      }
      streak = (streak + 1) & -(size_t)((words == 2) | ((words < 2) & (head == tail)));
      if (__builtin_expect(streak >= STREAK, 0) && next != stack) {
        eml_value **rest = next;
        top = copy_in_order(top, &rest);
        if ((next = rest) != stack) streak = 0;
      }
    } else if (is_short(header) && next < stack + STACK_SLOTS) {
      size_t words = eml_payload_words(header);
      uint64_t values = ~eml_raw_words(header);
      copy[0] = header;
      for (size_t i = words; i > 0; i--)
        next = push_if(next, &copy[i], is_young(copy[i] = object[i], mark) & values >> (i - 1));
      *slot = *object = (eml_value)(copy + 1);
      top = copy + 1 + words;
    } else {
      top = copy_and_defer(object, header, top);
      *slot = *object = (eml_value)(copy + 1);
    }
    while (next != stack && tail - head < QUEUE) prefetch_object(*(queue[tail++ % QUEUE] = *--next));
    if (head == tail) break;
    slot = queue[head++ % QUEUE];
  }
  eml_old.top = top;
}

/* A slot may be given twice, so it is tested again when its turn comes. */
static inline void replace_waiting(eml_value *root) {
  eml_value **place = &waiting[root_count++ % WAITING_ROOTS], *oldest = *place;
  *place = root;
  if (oldest && eml_is_young(*oldest)) promote_from(oldest);
}

static void promote_root(eml_value *root) {
  if (!eml_is_young(*root)) return;
  prefetch_object(*root);
  replace_waiting(root);
}

/* Returns the next object. */
static eml_value *promote_slots(eml_value *object) {
  uint64_t header = *object;
  EML_FOR_EACH_SLOT(object, header, slot, if (eml_is_young(*slot)) promote_root(slot));
  return object + 1 + eml_payload_words(header);
}

static void finish(void) {
  do {
    while (deferred) {
      eml_value *original = deferred;
      deferred = (eml_value *)original[1];
      promote_slots(eml_object(*original));
    }
    for (size_t i = 0; i < WAITING_ROOTS; i++) replace_waiting(NULL);
  } while (deferred);
  eml_old.unscanned = eml_old.top;
}

size_t eml_promote(void) {
  raw_words = 0;
  for (eml_value *object = eml_old.unscanned, *end = eml_old.top; object < end;)
    object = promote_slots(object);
  eml_visit_new_frames(promote_root);
  eml_drain_remembered(promote_root);
  finish();
  return raw_words * WORD;
}

void eml_promote_slots(struct eml_slots slots) {
  for (eml_value **slot = slots.start; slot < slots.end; slot++) promote_root(*slot);
  finish();
}
