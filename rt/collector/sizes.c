/* Decides how large each generation should be. Memory is taken only when work already done shows that it will
 * save time, so a program that keeps little stays small. */
#include "gc.h"

/* The nursery grows while more than one part in the first survives, and shrinks when less than one in the
 * second does. */
#define MUCH_SURVIVES 24
#define LITTLE_SURVIVES 256
/* Whatever is live, it may grow to the first size. It never passes the second. */
#define MEDIUM_NURSERY (4 * MIB)
#define LARGE_NURSERY (64 * MIB)

/* The old generation's room when nothing is live. */
#define LEAST_ROOM (256 * KIB)
/* A small heap gives each generation this many times its live data, up to the modest size. */
#define SMALL_HEAP_FACTOR 4
#define MODEST_SIZE (8 * MIB)
#define MOST_EARNED_ROOM (256 * MIB)

struct eml_sizes eml_sizes = {MEDIUM_NURSERY, LEAST_ROOM, LEAST_ROOM};

/* The work of the last major collection, without the raw data. */
static size_t scanned;
/* Of the recent large objects that the nursery could be made to hold: their bytes, and the largest. */
static size_t large_bytes, largest;

void eml_note_large_object(size_t size) {
  if (size > eml_sizes.nursery / LARGE_OBJECTS) return;
  large_bytes += size;
  largest = eml_max(largest, size);
}

/* A stream of large objects through the old generation brings on major collections. If those are costly, the
 * nursery should be large enough to take the objects. */
static size_t least_nursery(void) {
  bool matters = large_bytes > 2 * LARGE_OBJECTS * largest && scanned > LARGE_OBJECTS * largest;
  return matters ? eml_round_up(LARGE_OBJECTS * largest, LEAST_NURSERY) : LEAST_NURSERY;
}

/* A larger nursery gives objects more time to die, and a smaller one stays in the cache. */
size_t eml_resize_nursery(size_t size, size_t used, size_t work) {
  static size_t all_used, all_work;
  size_t least = least_nursery();
  size = eml_max(size, least);
  all_used += used;
  all_work += work;
  if (all_work < size && all_used < 2 * MUCH_SURVIVES * size) return size;
  /* While it is small beside the old generation, it is cheap enough to grow for half as much. */
  size_t parts = size <= eml_sizes.old / 2 ? 2 * MUCH_SURVIVES : MUCH_SURVIVES;
  if (all_work > all_used / parts) size *= 2;
  else if (all_work < all_used / LITTLE_SURVIVES) size = eml_max(size / 2, least);
  all_used = all_work = large_bytes = largest = 0;
  return size;
}

/* The work of a major collection is in proportion to the live data and the roots, so the room between two is
 * too. */
void eml_resize_after_major(size_t live, size_t raw, size_t freed, size_t roots) {
  static size_t last_live, recent_work, all_freed, all_work;
  /* Data that the last collection did not find counts for less, as it may be a passing peak. */
  size_t work = live + roots, allowance = work / 2 + eml_min(live, last_live) * 2 / 3 + MEDIUM_NURSERY;
  last_live = live;
  eml_sizes.major_work = work;
  scanned = work - raw;
  /* A small heap's live data swings widely with the moment of the collection. */
  recent_work = eml_max(work, eml_min(recent_work - recent_work / 4, 2 * work + MIB));
  size_t small_room = SMALL_HEAP_FACTOR * recent_work;
  /* What dies in the old generation might have died in a larger nursery, so a long run of that earns one. */
  all_freed += freed;
  size_t earned = eml_min(MODEST_SIZE + all_freed / 32, MEDIUM_NURSERY + small_room);

  size_t share = eml_min(allowance / 3, LARGE_NURSERY);
  eml_sizes.nursery = eml_max(share, eml_min(earned, LARGE_NURSERY));

  /* In the same way, much marking earns more room between major collections. */
  all_work += scanned;
  size_t earned_room = eml_min(eml_min(all_work / 16, 2 * recent_work), MOST_EARNED_ROOM);
  size_t room = eml_max(allowance - eml_max(share, MEDIUM_NURSERY), earned_room);
  eml_sizes.old = live + eml_max(room, eml_min(LEAST_ROOM + small_room, MODEST_SIZE));
}
