/* The second half of a major collection: slides the live objects down, in order, and updates every pointer.
 *
 * An object's new address follows from a count of the bits before its own, so one pass does both jobs. The
 * dense prefix, where sliding would gain little, stays in place. Long-lived data and large objects end up
 * there. */
#include <string.h>

#include "gc.h"

/* The prefix may be one part in this many garbage. */
#define TOLERANCE 32

/* The objects that move. */
struct moving {
  eml_value *start;
  size_t size;
};

static struct moving moving;

static inline size_t count_bits(uint64_t bits) { return (size_t)__builtin_popcountll(bits); }

/* The first word from `index` on that is live, or dead if `flip` is all ones; at most `end`. */
static inline size_t find_word(size_t index, size_t end, uint64_t flip) {
  if (index >= end) return end;
  size_t i = index / BITS;
  uint64_t bits = (eml_old.bits[i] ^ flip) & UINT64_MAX << index % BITS;
  while (!bits) {
    if (++i * BITS >= end) return end;
    bits = eml_old.bits[i] ^ flip;
  }
  return eml_min(i * BITS + (size_t)__builtin_ctzll(bits), end);
}

static inline size_t next_live(size_t index, size_t end) { return find_word(index, end, 0); }
static inline size_t next_dead(size_t index, size_t end) { return find_word(index, end, UINT64_MAX); }

/* The length of the prefix in words. It ends at a dead word or at the top, so never inside a live object. */
static size_t dense_prefix(size_t words) {
  size_t prefix = 0, dead = 0;
  /* Stress is there to move things. */
  for (size_t i = 0; i < words / BITS && !eml_settings.stress && dead * TOLERANCE <= words; i++) {
    dead += BITS - count_bits(eml_old.bits[i]);
    if (eml_old.bits[i] == UINT64_MAX && dead * TOLERANCE <= i * BITS) prefix = i * BITS;
  }
  return next_dead(prefix, words);
}

static void plan(size_t prefix, size_t words) {
  size_t first = prefix / BITS;
  /* The first word of bits may count some of the prefix. */
  eml_value *next =
      eml_old.start + prefix - count_bits(eml_old.bits[first] & (((uint64_t)1 << prefix % BITS) - 1));
  for (size_t i = first; i <= words / BITS; i++) {
    eml_old.destinations[i] = next;
    next += count_bits(eml_old.bits[i]);
  }
  moving = (struct moving){eml_old.start + prefix, (words - prefix) * WORD};
}

static inline void relocate(const struct eml_old *old, struct moving range, eml_value *slot) {
  if (!eml_points_into(*slot, range.start, range.size)) return;
  size_t index = (size_t)(eml_object(*slot) - old->start);
  uint64_t before = old->bits[index / BITS] & (((uint64_t)1 << index % BITS) - 1);
  *slot = (eml_value)(old->destinations[index / BITS] + count_bits(before) + 1);
}

static void relocate_root(eml_value *slot) { relocate(&eml_old, moving, slot); }

/* Updates the objects that start in a run of live words. Returns the end of the last. */
static size_t relocate_run(size_t from, size_t to) {
  const struct eml_old old = eml_old;
  const struct moving range = moving;
  eml_value *object = old.start + from;
  while (object < old.start + to) {
    uint64_t header = *object;
    EML_FOR_EACH_SLOT(object, header, slot, relocate(&old, range, slot));
    object += 1 + eml_payload_words(header);
  }
  return (size_t)(object - old.start);
}

static void relocate_prefix(size_t prefix) {
  for (size_t i = 0; i * CHUNK_WORDS < prefix; i++) {
    const struct eml_chunk *chunk = &eml_old.chunks[i];
    if (chunk->reach <= (eml_value)moving.start) continue;
    size_t end = eml_min((i + 1) * CHUNK_WORDS, prefix);
    for (size_t index = next_live(eml_max(chunk->overhang, i * CHUNK_WORDS), end); index < end;)
      index = next_live(relocate_run(index, next_dead(index, end)), end);
  }
}

/* Returns the new top. */
static eml_value *slide(size_t prefix, size_t words) {
  eml_value *top = eml_old.start + prefix;
  for (size_t index = next_live(prefix, words); index < words;) {
    /* A long run goes in pieces, each moved while it is still in the cache. */
    size_t end = relocate_run(index, next_dead(index, eml_min(index + CHUNK_WORDS / 4, words)));
    memmove(top, eml_old.start + index, (end - index) * WORD);
    top += end - index;
    index = next_live(end, words);
  }
  return top;
}

void eml_compact(void) {
  size_t words = eml_old_words(), prefix = dense_prefix(words);
  eml_value *top = eml_old.start + prefix;
  if (next_live(prefix, words) < words) {
    plan(prefix, words);
    eml_visit_static_roots(relocate_root);
    eml_visit_frames(relocate_root);
    relocate_prefix(prefix);
    top = slide(prefix, words);
  }
  if (eml_settings.stress) memset(top, POISON_BYTE, (size_t)(eml_old.top - top) * WORD);
  eml_old.unscanned = eml_old.top = top;
}
