/* The old generation's memory: one run of objects, and side tables that grow with it. */
#include <string.h>

#include "gc.h"

struct eml_old eml_old;

enum { OBJECTS, BITMAP, POINTERS, DESTINATIONS, REACH, DIRTY, REGIONS };

static struct eml_region regions[REGIONS];

/* The bytes of objects that each byte of a region serves. */
static const size_t scale[REGIONS] = {
    [OBJECTS] = 1,
    [BITMAP] = BITS * WORD / sizeof *eml_old.bits,
    [POINTERS] = BITS * WORD / sizeof *eml_old.pointers,
    [DESTINATIONS] = BITS * WORD / sizeof *eml_old.destinations,
    [REACH] = CHUNK_WORDS * WORD / sizeof *eml_old.reach,
    [DIRTY] = CHUNK_WORDS * WORD / sizeof *eml_old.dirty,
};

/* The bytes of objects that all the regions serve. */
static size_t capacity;

/* Copying and bitmap searches run a little past the top. */
#define MARGIN (2 * BITS * WORD)

static size_t extent(int region, size_t room) { return eml_round_up(room / scale[region], HUGE_PAGE); }

size_t eml_old_extent(size_t room) {
  size_t total = 0;
  for (int i = 0; i < REGIONS; i++) total += extent(i, room);
  return total;
}

void eml_start_old(char *range, size_t room) {
  for (int i = REGIONS - 1; i >= 0; range += extent(i--, room)) regions[i].start = range;
  eml_value *start = (eml_value *)regions[OBJECTS].start;
  eml_old = (struct eml_old){
      .start = start,
      .unscanned = start,
      .top = start,
      .bits = (uint64_t *)regions[BITMAP].start,
      .pointers = (uint64_t *)regions[POINTERS].start,
      .destinations = (eml_value **)regions[DESTINATIONS].start,
      .reach = (eml_value *)regions[REACH].start,
      .dirty = (bool *)regions[DIRTY].start,
  };
}

static bool resize(size_t size) {
  size = eml_round_up(size, HUGE_PAGE);
  for (int i = 0; i < REGIONS; i++) {
    if (eml_resize_region(&regions[i], size / scale[i])) continue;
    capacity = eml_min(capacity, size);
    while (i-- > 0) eml_resize_region(&regions[i], capacity / scale[i]);
    return false;
  }
  capacity = size;
  return true;
}

bool eml_reserve_old(size_t size) {
  size_t needed = eml_old_size() + size + MARGIN;
  return needed <= capacity || resize(needed + eml_old_size() / 8) || resize(needed);
}

void eml_trim_old(size_t size, size_t spare) {
  /* Pages that are given back must be cleared again, so a heap that merely fluctuates keeps them. */
  size_t needed = eml_old_size() + size + MARGIN;
  if (capacity <= 3 * needed + 2 * spare + 16 * MIB) return;
  resize(needed + needed / 2);
  eml_reserve_old(size + spare);
}

void eml_skip_scan(eml_value object) {
  if (eml_old.unscanned == eml_object(object)) eml_old.unscanned = eml_old.top;
}

void eml_clear_marks(size_t words) {
  memset(eml_old.bits, 0, (words / BITS + 1) * sizeof *eml_old.bits);
  memset(eml_old.pointers, 0, (words / BITS + 1) * sizeof *eml_old.pointers);
  memset(eml_old.reach, 0, (words / CHUNK_WORDS + 1) * sizeof *eml_old.reach);
}
