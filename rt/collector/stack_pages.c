/* Gives the ML stack's pages back to the system once they have been idle for a while.
 *
 * A mark is a run of zeros, at each depth that is a power of two. Frames that pass it overwrite it, so
 * compiled code pays nothing. The marks only decide when to release: what is released is never in use. */
#include <sys/mman.h>

#include "../system/clock.h"
#include "gc.h"

/* The depth of the first mark, above which nothing is released. */
#define KEPT (4 * MIB)
#define MARKS 20
#define MARK_SIZE (4 * KIB)
#define GLANCE_WORDS 16
/* For the calls that this file makes itself. */
#define MARGIN (64 * KIB)

/* Pages must be idle for at least this long, and for so much for each MiB. The second figure grows fourfold
 * each time that the stack grows back, until it is many times what mapping the pages again costs. */
#define LEAST_PATIENCE (20 * MILLISECOND)
#define FIRST_PATIENCE_PER_MIB (MILLISECOND / 40)
#define MOST_REGRETS 4
/* A host may never call again, so until this many regrets a return to it does not wait. */
#define HASTY_REGRETS 2

/* The marks that have been passed since the pages there were released, and when that was last seen. */
static int passed;
static int64_t passed_at[MARKS];
static int regrets;
static bool has_released;
static int64_t now;

static size_t depth_of(int mark) { return KEPT << mark; }

/* Writes only to pages that are in memory already. */
__attribute__((no_sanitize_address)) static bool renew(int mark) {
  volatile uintptr_t *word = (uintptr_t *)(eml_stack.top - depth_of(mark) - MARK_SIZE);
  bool was_passed = false;
  for (size_t i = 0; i < MARK_SIZE / sizeof *word; i++)
    if (word[i]) word[i] = 0, was_passed = true;
  return was_passed;
}

static void read_marks(size_t in_use) {
  size_t size = (size_t)(eml_stack.top - eml_stack.bottom);
  for (int mark = 0; mark <= passed && mark < MARKS && depth_of(mark) < size; mark++) {
    if (depth_of(mark) > in_use + MARGIN && !renew(mark)) continue;
    for (int above = 0; above <= mark; above++) passed_at[above] = now;
    if (mark < passed) continue;
    passed++;
    if (has_released && regrets < MOST_REGRETS) regrets++;
    has_released = false;
  }
}

static void release_below(int mark) {
  uintptr_t start = (uintptr_t)eml_stack.bottom;
  uintptr_t end = ((uintptr_t)eml_stack.top - depth_of(mark)) / HUGE_PAGE * HUGE_PAGE;
  if (end > start) madvise(eml_stack.bottom, end - start, MADV_DONTNEED);
  passed = mark;
  has_released = true;
}

static int64_t patience(void) {
  int64_t by_size = (int64_t)(depth_of(passed) / MIB) * FIRST_PATIENCE_PER_MIB << 2 * regrets;
  return by_size > LEAST_PATIENCE ? by_size : LEAST_PATIENCE;
}

/* Returns how long it is until more could go. */
static int64_t trim(size_t in_use) {
  if (eml_has_ticked(&now)) read_marks(in_use);
  int64_t idle_since = now - patience();
  int kept = passed;
  while (kept > 0 && depth_of(kept - 1) > in_use + MARGIN && passed_at[kept - 1] <= idle_since) kept--;
  if (kept < passed) release_below(kept);
  if (passed == 0 || depth_of(passed - 1) <= in_use + MARGIN) return NEVER;
  int64_t left = passed_at[passed - 1] + patience() - now;
  return left > MILLISECOND ? left : MILLISECOND;
}

int64_t eml_trim_stack(void) {
  const char *here = __builtin_frame_address(0);
  return eml_is_on_stack(here) ? trim((size_t)(eml_stack.top - here)) : NEVER;
}

/* A glance that costs less than reading the clock. A mark that it misses is found at a collection. */
__attribute__((no_sanitize_address)) static bool seems_shallow(void) {
  if (passed > 0) return false;
  if ((size_t)(eml_stack.top - eml_stack.bottom) <= KEPT) return true;
  /* The start of the mark would share its low address bits with the newest stores, and wait for them. */
  const uintptr_t *word = (const uintptr_t *)(eml_stack.top - KEPT - MARK_SIZE / 2);
  uintptr_t any = 0;
#pragma GCC unroll 16
  for (int i = 0; i < GLANCE_WORDS; i++) any |= word[i];
  return !any;
}

void eml_trim_empty_stack(void) {
  if (seems_shallow()) return;
  if (trim(0) != NEVER && regrets < HASTY_REGRETS) release_below(0);
}
