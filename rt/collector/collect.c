/* Runs the collections, and deals with memory running out. */
#include <stdio.h>

#include "../system/clock.h"
#include "../system/exit.h"
#include "gc.h"

/* The addresses that the old generation has free, however low its limit. */
#define LEAST_ROOM (8 * GIB)

/* Defined by the link step. */
extern eml_value eml_globals_start[], eml_globals_end[];

bool eml_collecting;

static size_t limit, last_promoted;
static bool memory_is_short, limit_was_reached;

void eml_start_heap(void) {
  limit = eml_heap_limit();
  /* The limit is enforced only by a collection, and one object may be as large again. */
  for (size_t room = 2 * limit + LEAST_ROOM; room >= LEAST_ROOM; room /= 2) {
    char *range = eml_find_range(WINDOW + eml_old_extent(room));
    if (!range || !eml_start_nursery(range)) continue;
    eml_start_old(range + WINDOW, room);
    return;
  }
  eml_fatal("there is no room for the heap");
}

void eml_visit_static_roots(eml_visitor *visit) {
  for (eml_value *slot = eml_globals_start; slot < eml_globals_end; slot++) visit(slot);
  eml_visit_handles(visit);
}

static void report_full_heap(void) {
  if (limit_was_reached)
    fprintf(stderr, "out of memory: the heap's limit is %zuK (EML_MAX_HEAP sets it)\n", limit / KIB);
  else fprintf(stderr, "out of memory: the system refused to let the heap grow\n");
}

void eml_out_of_memory(void) { eml_fail(report_full_heap); }

static _Noreturn void reach_limit(void) {
  limit_was_reached = true;
  eml_out_of_memory();
}

/* Room for the next minor collection is kept ready, so that one can run even when memory has run out. */
static bool reserve(size_t size) { return eml_reserve_old(size + eml_nursery_size + NURSERY_SLACK); }

eml_value *eml_alloc_old(size_t size) {
  /* Some of the heap may be garbage, so the limit is enforced by the collection that follows. */
  if (size > limit) reach_limit();
  if (!reserve(size)) eml_out_of_memory();
  eml_value *object = eml_old.top;
  eml_old.top += size / WORD;
  eml_statistics.allocated += size;
  /* If there is no room for another such object, garbage must go first. */
  if (!reserve(size)) memory_is_short = true;
  return object;
}

bool eml_major_is_due(void) { return memory_is_short || eml_old_size() > eml_min(eml_sizes.old, limit); }

/* If a minor collection would only make a major one due, it is better left out. */
static bool major_is_near(void) { return eml_old_size() + last_promoted / 2 > eml_sizes.old; }

static size_t largest_nursery(void) {
  return eml_min(eml_sizes.nursery, limit / 8) / (64 * KIB) * (64 * KIB);
}

static size_t next_nursery_size(size_t used, size_t work) {
  size_t size = eml_nursery_size;
  if (eml_settings.nursery || eml_settings.stress) return size;
  size_t wanted = eml_resize_nursery(size, used, work);
  if (wanted <= size) return wanted;
  wanted = eml_min(wanted, largest_nursery());
  return wanted > size && reserve(wanted - size) ? wanted : size;
}

/* `other_work` is any that a larger nursery would make rarer. Returns the work in all. */
static size_t empty_nursery(size_t promoted, size_t raw, size_t other_work) {
  /* Raw data is copied in blocks and never scanned, so it costs a fraction. */
  size_t used = eml_nursery_used(), work = promoted - raw + raw / 8 + other_work;
  eml_reset_nursery(next_nursery_size(used, work));
  eml_statistics.allocated += used;
  eml_statistics.promoted += last_promoted = promoted;
  return work;
}

void eml_collect_minor(void) {
  uint64_t began = eml_begin_phase();
  size_t before = eml_old_size();
  if (!eml_reserve_old(eml_nursery_used())) eml_out_of_memory();
  eml_collecting = true;
  size_t raw = eml_promote();
  eml_note_minor(empty_nursery(eml_old_size() - before, raw, 0));
  eml_collecting = false;
  eml_end_phase(&eml_statistics.minor, began);
}

static size_t size_of_globals(void) { return (size_t)((char *)eml_globals_end - (char *)eml_globals_start); }

static void plan_next_major(size_t freed) {
  /* With less room than this, the program would do little but collect. */
  size_t live = eml_old_size(), least = live / 16;
  if (live + least > limit) reach_limit();
  if (!reserve(least)) eml_out_of_memory();
  memory_is_short = false;
  eml_resize_after_major(live, eml_marked_raw, freed, size_of_globals() + eml_stack_depth() / 2);
  eml_trim_nursery(largest_nursery());
  eml_trim_old(eml_sizes.old - live, eml_nursery_size + NURSERY_SLACK);
}

/* It collects both generations. `by_choice` says that the old one is not yet full. */
static void collect_major(bool by_choice) {
  uint64_t began = eml_begin_phase();
  size_t before = eml_old_size();
  if (!eml_reserve_old(eml_nursery_used())) eml_out_of_memory();
  eml_collecting = true;
  struct eml_slots withheld = eml_withhold_remembered();
  size_t raw = eml_promote();
  bool marked = eml_mark(withheld);
  size_t words = eml_old_words(), promoted = words * WORD - before;
  if (marked) eml_compact();
  eml_clear_marks(words);
  size_t work = empty_nursery(promoted, raw, by_choice ? eml_old_size() : 0);
  if (marked && eml_settings.stress) eml_verify();
  eml_collecting = false;
  if (!marked) eml_out_of_memory();
  if (by_choice) eml_note_choice(work);
  eml_statistics.largest_heap = eml_max(eml_statistics.largest_heap, words * WORD);
  eml_statistics.largest_live = eml_max(eml_statistics.largest_live, eml_old_size());
  eml_end_phase(&eml_statistics.major, began);
  plan_next_major(words * WORD - eml_old_size());
}

static bool stress_skips_poll(void) {
  static size_t polls;
  return ++polls % eml_settings.stress != 0 && eml_nursery_has_slack() && !eml_major_is_due();
}

/* As often as keeps the cost of each minor collection's share constant. */
static bool stress_wants_major(void) {
  static size_t credit;
  credit += 256;
  if (credit < KIB + size_of_globals() + eml_old_size() + eml_stack_depth()) return false;
  credit = 0;
  return true;
}

void eml_poll_failed(void) {
  if (eml_settings.stress && stress_skips_poll()) return;
  if (eml_major_is_due() || major_is_near() || (eml_settings.stress && stress_wants_major())) {
    collect_major(false);
  } else if (eml_major_may_be_cheaper()) {
    collect_major(true);
  } else {
    eml_collect_minor();
    if (eml_major_is_due() || !reserve(0)) collect_major(false);
  }
  static int64_t tick;
  if (eml_has_ticked(&tick)) {
    eml_trim_stack();
    eml_watch_for_overflow();
  }
}
