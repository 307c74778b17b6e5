/* The heap's layout, and what the parts of the collector share. docs/collector.md explains the design. */
#ifndef EML_GC_H
#define EML_GC_H

#include "../runtime.h"
#include "../system/settings.h"
#include "stack.h"

#pragma GCC visibility push(hidden)

#define WORD sizeof(eml_value)
#define HUGE_PAGE (2 * MIB)

static inline size_t eml_round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }
static inline size_t eml_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t eml_max(size_t a, size_t b) { return a > b ? a : b; }

/* Objects. Inside the collector an object is the address of its header. */

static inline eml_value *eml_object(eml_value value) { return (eml_value *)(value - WORD); }
static inline uint64_t eml_raw_fields(uint64_t header) { return header >> EML_HEADER_RAW_SHIFT; }

static inline size_t eml_payload_words(uint64_t header) {
  if (__builtin_expect(!(header & EML_HEADER_SEQUENCE), 1))
    return header >> EML_HEADER_COUNT_SHIFT & EML_HEADER_COUNT_MASK;
  size_t length = header >> EML_HEADER_LENGTH_SHIFT;
  if (header & EML_HEADER_BYTES)
    return (header & EML_HEADER_FLAT ? length * eml_stride(header) : length / WORD) + 1;
  return (length + ((size_t)1 << eml_narrowing(header)) - 1) >> eml_narrowing(header);
}

static inline bool eml_may_hold_values(uint64_t header) { return !(header & EML_HEADER_NO_POINTERS); }

/* For an object that may hold values: a bit for each word that does not. */
static inline uint64_t eml_raw_words(uint64_t header) {
  return header & EML_HEADER_SEQUENCE ? 0 : eml_raw_fields(header);
}

/* Of a string's first `length` bytes, those after the last whole word, as a little-endian number. */
static inline uint64_t eml_last_bytes(eml_value string, size_t length) {
  return eml_field(string, length / WORD) & (((uint64_t)1 << length % WORD * 8) - 1);
}

/* Runs the statement with `slot` at each field of the object that holds a value. */
#define EML_FOR_EACH_SLOT(object, header, slot, statement)                                     \
  do {                                                                                         \
    eml_value *slot = (object) + 1, *end_ = slot + eml_payload_words(header);                  \
    uint64_t raw_ = 0;                                                                         \
    if (__builtin_expect(!((header) & EML_HEADER_SEQUENCE), 1)) raw_ = eml_raw_fields(header); \
    else if ((header) & EML_HEADER_NO_POINTERS) break;                                         \
    for (; slot < end_; slot++, raw_ >>= 1)                                                    \
      if (!(raw_ & 1)) statement;                                                              \
  } while (0)

/* What stress leaves in freed memory: even, so that it passes for a pointer, and not a valid address. */
#define POISON_BYTE 0xde

/* region.c: memory that stays where it is, and grows and shrinks at its end. */

/* The size and the alignment of the nursery's window. */
#define WINDOW (4 * GIB)

/* So many free addresses, starting at a window, or null. */
char *eml_find_range(size_t size);

struct eml_region {
  char *start;
  size_t size;
};

bool eml_resize_region(struct eml_region *region, size_t size);

/* nursery.c */

/* How far the allocation pointer may be below the mark. Compiled code takes up to 1 MiB after a poll, and the
 * rest is for eml_alloc and for stress. */
#define NURSERY_SLACK (2 * MIB)

extern uintptr_t eml_heap_pointer;
/* The middle of the nursery's window. */
extern uintptr_t eml_nursery_mark;
/* The bytes that may be allocated above the mark. */
extern size_t eml_nursery_size;

#define YOUNG_BITS 0xffffffff00000001u
static inline bool eml_is_young(eml_value value) { return ((value ^ eml_nursery_mark) & YOUNG_BITS) == 0; }

/* A larger object starts in the old generation, which saves copying it, unless the nursery would hold so
 * many. */
#define LARGE_OBJECT (128 * KIB)
#define LARGE_OBJECTS 8
/* How much of the slack C may use. */
#define C_SLACK (512 * KIB)

static inline bool eml_nursery_has_room(size_t size) {
  return eml_heap_pointer - size >= eml_nursery_mark - C_SLACK;
}

/* So many bytes of the nursery, or null. Some may stay unused, since the nursery is never read in order. */
static inline eml_value *eml_try_alloc_young(size_t size) {
  return size <= LARGE_OBJECT && eml_nursery_has_room(size) ? (eml_value *)(eml_heap_pointer -= size) : NULL;
}

bool eml_start_nursery(char *window);
/* The bytes allocated since the last collection, which bounds what the next one promotes. */
size_t eml_nursery_used(void);
/* Starts the empty nursery again, at this size if memory allows. */
void eml_reset_nursery(size_t size);
/* Gives memory back if the empty nursery has far more than this many bytes. */
void eml_trim_nursery(size_t size);
/* Under stress: whether allocation can go on past another poll. */
bool eml_nursery_has_slack(void);
/* For when the allocation pointer was in a register that is lost: collects as if the nursery were full. */
void eml_recover_nursery(void);

/* old.c */

/* The unit for which the tables below keep summaries. */
#define CHUNK_WORDS 4096
#define BITS 64

struct eml_old {
  eml_value *start;
  /* Objects from here to the top were allocated by C since the last collection, and may point at young ones.
   */
  eml_value *unscanned;
  eml_value *top;
  /* A bit for each word: live words during a major collection, and spilled remembered slots at other times.
   */
  uint64_t *bits;
  /* During a major collection, a bit for each live word that points into the old generation. */
  uint64_t *pointers;
  /* For each word of bits, the new address of its first live word. */
  eml_value **destinations;
  /* For each chunk, a value that none of its live pointers exceeds. */
  eml_value *reach;
  /* For each chunk, whether it has spilled slots. */
  bool *dirty;
};

extern struct eml_old eml_old;

static inline size_t eml_old_words(void) { return (size_t)(eml_old.top - eml_old.start); }
static inline size_t eml_old_size(void) { return eml_old_words() * WORD; }

/* Whether the value points at an object among the `size` bytes from `start`. */
static inline bool eml_points_into(eml_value value, const eml_value *start, size_t size) {
  /* Rotating puts the tag bit on top, so one comparison also rejects integers. */
  uintptr_t offset = value - WORD - (uintptr_t)start;
  return (offset >> 1 | offset << 63) < size / 2;
}

/* The addresses that it needs, with its tables, if it is to have room for this many bytes of objects. */
size_t eml_old_extent(size_t room);
void eml_start_old(char *range, size_t room);
/* Makes sure of this many bytes above the top. */
bool eml_reserve_old(size_t size);
/* Gives memory back if there is far more than this many bytes above the top. So many more stay mapped, but
 * are given fresh pages. */
void eml_trim_old(size_t size, size_t spare);
/* Says that an object just allocated in the old generation holds no young pointer. */
void eml_skip_scan(eml_value object);
void eml_clear_marks(size_t words);

/* remembered.c */

extern eml_value **eml_remembered_next, **const eml_remembered_end;

static inline void eml_remember_slot(eml_value *slot) {
  *eml_remembered_next++ = slot;
  if (eml_remembered_next == eml_remembered_end) eml_spill_remembered();
}

/* Visits each slot, perhaps more than once, and empties the set. */
void eml_drain_remembered(eml_visitor *visit);

struct eml_slots {
  eml_value **start, **end;
};

static inline void eml_swap_slots(eml_value **a, eml_value **b) {
  eml_value *slot = *a;
  *a = *b;
  *b = slot;
}

/* Takes the slots of the old generation out of the set, unless it has spilled. They last until the next
 * store. */
struct eml_slots eml_withhold_remembered(void);

/* The phases. */

/* Moves the young objects that are live to the old generation, which must have room for eml_nursery_used().
 * Returns how many of their bytes are in objects that hold no values. */
size_t eml_promote(void);
/* Goes on from slots that were withheld. */
void eml_promote_slots(struct eml_slots slots);
/* Follows eml_promote, and promotes from those of the withheld slots that are live. It fails if there is no
 * memory for its work list, but empties the nursery in any case. */
bool eml_mark(struct eml_slots withheld);
/* The bytes that it found in objects that hold no values. */
extern size_t eml_marked_raw;
void eml_compact(void);
/* Ends the program if the heap is damaged. */
void eml_verify(void);

/* sizes.c */

#define LEAST_NURSERY (256 * KIB)

/* How large the nursery may grow, and the size of the old generation at which a major collection is due. */
extern struct eml_sizes {
  size_t nursery, old;
  /* The work of the last major collection. */
  size_t major_work;
} eml_sizes;

/* The size that the nursery should have next. `work` is the cost of the collection, in bytes copied. */
size_t eml_resize_nursery(size_t size, size_t used, size_t work);
/* `roots` is the cost of scanning them, in bytes marked, and `raw` the part of the live data that needs none.
 */
void eml_resize_after_major(size_t live, size_t raw, size_t freed, size_t roots);
/* For each object over LARGE_OBJECT, in either generation. */
void eml_note_large_object(size_t size);

/* choice.c: whether to make a major collection in place of a minor one. */

bool eml_major_may_be_cheaper(void);
/* Each takes the work of a collection: a minor one, or a major one that was chosen. */
void eml_note_minor(size_t work);
void eml_note_choice(size_t work);

/* collect.c */

/* While this is set, ML code cannot run. */
extern bool eml_collecting;

void eml_start_heap(void);
void eml_collect_minor(void);
/* Globals and handles. */
void eml_visit_static_roots(eml_visitor *visit);
void eml_visit_handles(eml_visitor *visit);
eml_value *eml_alloc_old(size_t size);
bool eml_major_is_due(void);

/* statistics.c */

struct eml_phase {
  size_t count;
  uint64_t nanoseconds, longest;
};

struct eml_statistics {
  struct eml_phase minor, major;
  size_t allocated, promoted, largest_heap, largest_live, largest_nursery;
};

extern struct eml_statistics eml_statistics;

uint64_t eml_begin_phase(void);
void eml_end_phase(struct eml_phase *phase, uint64_t began);
void eml_print_statistics(void);

#pragma GCC visibility pop

#endif
