/* The nursery's memory, and allocation from C. */
#include <string.h>

#include "gc.h"

/* Under stress all allocation happens in this much of the slack. */
#define STRESS_SLACK (256 * KIB)
/* Promotion copies in blocks, so it reads a little past the last object. */
#define OVERREAD 64

uintptr_t eml_heap_pointer, eml_nursery_mark;
size_t eml_nursery_size;

static struct eml_region region;
/* The allocation pointer after the last collection, less any bytes skipped since. */
static uintptr_t origin;
/* The same before skipping: every young object is below it. */
static uintptr_t ceiling;

bool eml_start_nursery(char *window) {
  eml_nursery_mark = (uintptr_t)window + WINDOW / 2;
  region.start = (char *)(eml_nursery_mark - NURSERY_SLACK);
  if (!eml_resize_region(&region, NURSERY_SLACK + LEAST_NURSERY)) return false;
  eml_nursery_size = LEAST_NURSERY;
  eml_reset_nursery(eml_settings.nursery ? eml_min(eml_round_up(eml_settings.nursery, WORD), GIB)
                                         : LEAST_NURSERY);
  return true;
}

size_t eml_nursery_used(void) { return origin - eml_heap_pointer; }

/* Addresses are reused as late as can be, so that a stale pointer finds poison and not a newer object. */
static uintptr_t reset_under_stress(void) {
  if (ceiling) memset((void *)eml_heap_pointer, POISON_BYTE, ceiling - eml_heap_pointer);
  return eml_heap_pointer > eml_nursery_mark - STRESS_SLACK ? eml_heap_pointer : eml_nursery_mark - WORD;
}

void eml_reset_nursery(size_t size) {
  if (NURSERY_SLACK + size <= region.size || eml_resize_region(&region, NURSERY_SLACK + size))
    eml_nursery_size = size;
  eml_heap_pointer =
      eml_settings.stress ? reset_under_stress() : eml_nursery_mark + eml_nursery_size - OVERREAD;
  origin = ceiling = eml_heap_pointer;
}

void eml_trim_nursery(size_t size) {
  if (eml_settings.nursery || eml_settings.stress || region.size <= NURSERY_SLACK + 3 * size) return;
  eml_resize_region(&region, NURSERY_SLACK + size);
  eml_reset_nursery(eml_min(size, eml_nursery_size));
}

bool eml_nursery_has_slack(void) { return eml_heap_pointer > eml_nursery_mark - STRESS_SLACK; }

void eml_recover_nursery(void) {
  eml_heap_pointer = (uintptr_t)region.start;
  eml_collect_minor();
}

/* Makes the next poll fail. */
static void request_collection(void) {
  if (eml_heap_pointer < eml_nursery_mark) return;
  origin -= eml_heap_pointer - (eml_nursery_mark - WORD);
  eml_heap_pointer = eml_nursery_mark - WORD;
}

/* For an object that is large, or that the nursery has no room for. */
static __attribute__((noinline)) eml_value *alloc_slowly(size_t size) {
  bool suits_nursery = size <= eml_max(LARGE_OBJECT, eml_nursery_size / LARGE_OBJECTS);
  if (size > LARGE_OBJECT) eml_note_large_object(size);
  eml_value *object = suits_nursery && eml_nursery_has_room(size) ? (eml_value *)(eml_heap_pointer -= size)
                                                                  : eml_alloc_old(size);
  /* The next may be as large. */
  if (eml_major_is_due() || (suits_nursery && !eml_nursery_has_room(size))) request_collection();
  return object;
}

eml_value eml_alloc(uint64_t header) {
  size_t size = (1 + eml_payload_words(header)) * WORD;
  eml_value *object = eml_try_alloc_young(size);
  if (__builtin_expect(!object, 0)) object = alloc_slowly(size);
  *object = header;
  return (eml_value)(object + 1);
}

void eml_shorten_string(eml_value string, size_t length) {
  uint64_t header = eml_sequence_header(EML_STRING, length);
  /* The old generation is scanned in order, so it can have no gap. The nursery never is. */
  if (!eml_is_young(string)) eml_old.top = eml_fields(string) + eml_payload_words(header);
  *eml_object(string) = header;
  eml_chars(string)[length] = 0;
}
