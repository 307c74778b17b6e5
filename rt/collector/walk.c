/* Walks the ML stack, and plants the return barriers that spare a minor collection the frames it has seen.
 *
 * A barrier is a return address replaced by eml_return_barrier. While it is there the caller has not run, so
 * neither that frame nor any older one can hold a young pointer. The real addresses are kept oldest first,
 * under the caller's frame pointer, which a tail call does not change. A `raise` leaves stale entries at the
 * end; they have lower frame pointers than any live one. */
#include <stdlib.h>
#include <string.h>

#include "stack.h"

/* Passing a barrier costs a mispredicted return, and finding one costs a scan of this many frames at most. */
#define FRAMES_PER_BARRIER 32
/* A table this small never shrinks. */
#define MODEST_CAPACITY 65536

static struct eml_frame *barriers;
struct eml_frame *eml_barriers_end;
static size_t capacity;

void eml_forget_barriers(void) { eml_barriers_end = barriers; }

struct eml_walk eml_start_walk(void) { return (struct eml_walk){eml_anchor, eml_entry, eml_barriers_end}; }

static inline void step(struct eml_walk *walk) {
  const uintptr_t *link = walk->frame.pointer;
  walk->frame = (struct eml_frame){(uintptr_t *)link[0], link[1]};
  if (walk->frame.resume == (uintptr_t)eml_return_barrier) {
    do walk->barrier--;
    while (walk->barrier->pointer != walk->frame.pointer);
    walk->frame.resume = walk->barrier->resume;
  } else if (walk->frame.resume == (uintptr_t)eml_switch_return) {
    walk->frame = walk->entry->anchor;
    walk->entry = walk->entry->outer;
  }
}

void eml_step_walk(struct eml_walk *walk) { step(walk); }

/* Recursion repeats one return address, so the last answer is worth keeping in registers. */
struct last_call {
  uintptr_t resume;
  const uint32_t *roots;
};

static inline void visit_frame(struct eml_frame frame, struct last_call *last, eml_visitor *visit) {
  if (frame.resume != last->resume) *last = (struct last_call){frame.resume, eml_find_roots(frame.resume)};
  for (uint32_t i = 1; i <= last->roots[0]; i++) {
    eml_value *slot = (eml_value *)((char *)frame.pointer - last->roots[i]);
    if (!eml_is_int(*slot)) visit(slot);
  }
}

void eml_visit_frames(eml_visitor *visit) {
  struct last_call last = {0};
  for (struct eml_walk walk = eml_start_walk(); walk.frame.pointer; step(&walk))
    visit_frame(walk.frame, &last, visit);
}

static size_t barrier_count(void) { return barriers ? (size_t)(eml_barriers_end - barriers) : 0; }

static bool resize(size_t wanted) {
  size_t count = barrier_count();
  struct eml_frame *moved = realloc(barriers, wanted * sizeof *barriers);
  if (!moved) return false;
  barriers = moved;
  eml_barriers_end = barriers + count;
  capacity = wanted;
  return true;
}

/* Barriers only save time, so when memory is short none is planted. */
static void plant(uintptr_t *link) {
  size_t count = barrier_count();
  if (count == capacity && !resize(capacity ? 2 * capacity : 256)) return;
  barriers[count] = (struct eml_frame){(uintptr_t *)link[0], link[1]};
  eml_barriers_end = barriers + count + 1;
  link[1] = (uintptr_t)eml_return_barrier;
}

/* The entries from `planted` on were added newest first. Puts them in order after the first `kept`. */
static void settle(size_t kept, size_t planted) {
  if (!barriers) return;
  size_t count = barrier_count() - planted;
  for (struct eml_frame *low = barriers + planted, *high = eml_barriers_end; high - low > 1; low++) {
    struct eml_frame swapped = *--high;
    *high = *low;
    *low = swapped;
  }
  memmove(barriers + kept, barriers + planted, count * sizeof *barriers);
  eml_barriers_end = barriers + kept + count;
  if (capacity > MODEST_CAPACITY && barrier_count() < capacity / 8) resize(capacity / 2);
}

void eml_visit_new_frames(eml_visitor *visit) {
  size_t known = barrier_count(), kept = 0, frames = 0;
  struct last_call last = {0};
  for (struct eml_walk walk = eml_start_walk(); walk.frame.pointer;) {
    visit_frame(walk.frame, &last, visit);
    uintptr_t *link = walk.frame.pointer;
    if (link[1] == (uintptr_t)eml_return_barrier) {
      for (kept = known; barriers[kept - 1].pointer != (uintptr_t *)link[0];) kept--;
      break;
    }
    step(&walk);
    if (++frames >= FRAMES_PER_BARRIER && link[1] != (uintptr_t)eml_switch_return) {
      plant(link);
      frames = 0;
    }
  }
  settle(kept, known);
}
