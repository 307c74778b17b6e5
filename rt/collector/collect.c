/* Decides when to collect and how large each generation should be. */
#include <stdio.h>

#include "../system/clock.h"
#include "../system/exit.h"
#include "gc.h"

/* The nursery returns to this size, which suits a second-level cache, while little survives. */
#define SMALL_NURSERY (512 * KIB)
/* While much survives it grows: to the first size in any case, and to the second if the allowance is large.
 */
#define MEDIUM_NURSERY (4 * MIB)
#define LARGE_NURSERY (32 * MIB)
/* The allowance when nothing is live, and how far it rises steeply for a heap that is still small. */
#define LEAST_ALLOWANCE (8 * MIB)
#define MODEST_ALLOWANCE (16 * MIB)
/* The addresses that the old generation has free, however low its limit. */
#define LEAST_ROOM (8 * GIB)

/* Defined by the link step. */
extern eml_value eml_globals_start[], eml_globals_end[];

bool eml_collecting;

/* The size of the old generation after the last major collection, and the memory that both generations
 * together may take beyond that before the next. */
static size_t live, allowance = LEAST_ALLOWANCE;
static size_t limit;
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

static size_t largest_nursery(void) {
  size_t size = eml_min(eml_max(MEDIUM_NURSERY, allowance / 3), eml_min(LARGE_NURSERY, limit / 8));
  return size / (64 * KIB) * (64 * KIB);
}

bool eml_major_is_due(void) {
  return memory_is_short || eml_old_size() > eml_min(live + allowance - largest_nursery(), limit);
}

/* A larger nursery gives objects more time to die, and a smaller one stays in the cache. */
static size_t next_nursery_size(size_t used, size_t promoted) {
  static unsigned quiet_collections;
  size_t size = eml_nursery_size;
  if (eml_settings.nursery || eml_settings.stress || used < size / 2) return size;
  quiet_collections = promoted < used / 512 ? quiet_collections + 1 : 0;
  if (size < SMALL_NURSERY || promoted > used / 64) {
    size_t larger = eml_min(2 * size, largest_nursery());
    if (larger > size && reserve(larger - size)) return larger;
  } else if (size > SMALL_NURSERY && quiet_collections >= 16) {
    quiet_collections = 0;
    return size / 2;
  }
  return size;
}

void eml_collect_minor(void) {
  uint64_t began = eml_begin_phase();
  size_t used = eml_nursery_used(), before = eml_old_size();
  if (!eml_reserve_old(used)) eml_out_of_memory();
  eml_collecting = true;
  eml_promote();
  size_t promoted = eml_old_size() - before;
  eml_reset_nursery(next_nursery_size(used, promoted));
  eml_collecting = false;
  eml_statistics.allocated += used;
  eml_statistics.promoted += promoted;
  eml_end_phase(&eml_statistics.minor, began);
}

/* The work of a major collection is in proportion to the live data and the stack, so that much is allowed
 * between two. Data that the last collection did not find counts for less, as it may be a passing peak. */
static void plan_next_major(void) {
  size_t lasting = eml_min(live, eml_old_size());
  live = eml_old_size();
  /* With less room than this, the program would do little but collect. */
  size_t least = live / 16, work = live + eml_stack_depth() / 2;
  if (live + least > limit) reach_limit();
  if (!reserve(least)) eml_out_of_memory();
  memory_is_short = false;
  allowance = eml_max(work / 2 + lasting * 2 / 3 + MEDIUM_NURSERY,
                      eml_min(LEAST_ALLOWANCE + 2 * work, MODEST_ALLOWANCE));
  eml_trim_nursery(largest_nursery());
  eml_trim_old(allowance + eml_nursery_size + NURSERY_SLACK);
}

static void collect_major(void) {
  uint64_t began = eml_begin_phase();
  size_t words = eml_old_words();
  eml_collecting = true;
  if (eml_settings.stress) eml_verify();
  bool marked = eml_mark();
  if (marked) eml_compact();
  eml_clear_marks(words);
  eml_collecting = false;
  if (!marked) eml_out_of_memory();
  eml_statistics.largest_live = eml_max(eml_statistics.largest_live, eml_old_size());
  eml_end_phase(&eml_statistics.major, began);
  plan_next_major();
}

static bool stress_skips_poll(void) {
  static size_t polls;
  return ++polls % eml_settings.stress != 0 && eml_nursery_has_slack() && !eml_major_is_due();
}

/* As often as keeps the cost of each minor collection's share constant. */
static bool stress_wants_major(void) {
  static size_t credit;
  size_t globals = (size_t)((char *)eml_globals_end - (char *)eml_globals_start);
  credit += 256;
  if (credit < KIB + globals + eml_old_size() + eml_stack_depth()) return false;
  credit = 0;
  return true;
}

void eml_poll_failed(void) {
  if (eml_settings.stress && stress_skips_poll()) return;
  eml_collect_minor();
  if (eml_major_is_due() || !reserve(0) || (eml_settings.stress && stress_wants_major())) collect_major();
  static int64_t tick;
  if (eml_has_ticked(&tick)) {
    eml_trim_stack();
    eml_watch_for_overflow();
  }
}
