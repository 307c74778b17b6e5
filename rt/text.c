/* Makes, joins, cuts and searches strings for the Basis Library. Its callers have checked every range. */
#include <string.h>

#include "collector/gc.h"

/* A string up to this long is copied a word at a time, which beats a call. */
#define SHORT_STRING 64

/* These are static, and each is filled in whenever it is asked for. */
eml_value eml_string_of_char(unsigned char c) {
  static eml_value letters[256][2];
  letters[c][0] = eml_sequence_header(EML_STRING, 1);
  letters[c][1] = c;
  return (eml_value)&letters[c][1];
}

/* A string under construction. If it is `roomy` then it is short, and a word past its end may be written. */
struct builder {
  eml_value string;
  char *end;
  bool roomy;
};

static inline struct builder begin(size_t length) {
  eml_value *object = length <= 4 * SHORT_STRING ? eml_try_alloc_young((length / WORD + 3) * WORD) : NULL;
  if (object) *object = eml_sequence_header(EML_STRING, length);
  eml_value string = object ? (eml_value)(object + 1) : eml_alloc_string(length);
  return (struct builder){string, eml_chars(string), object != NULL};
}

/* In either case the final zero byte is in place afterwards. */
static inline void append(struct builder *b, eml_value part) {
  size_t length = eml_length(part);
  if (b->roomy && length <= SHORT_STRING) {
    size_t i = 0;
    do memcpy(b->end + i, eml_chars(part) + i, WORD);
    while ((i += WORD) <= length);
  } else {
    memcpy(b->end, eml_chars(part), length + 1);
  }
  b->end += length;
}

eml_value eml_string_append(eml_value front, eml_value back) {
  if (eml_length(front) == 0) return back;
  if (eml_length(back) == 0) return front;
  struct builder b = begin(eml_length(front) + eml_length(back));
  append(&b, front);
  append(&b, back);
  return b.string;
}

static inline eml_value head(eml_value list) { return eml_field(list, 0); }
static inline eml_value tail(eml_value list) { return eml_field(list, 1); }

/* The list is not empty. The result is an integer if it would be longer than `most`. */
eml_value eml_string_join(eml_value separator, eml_value parts, size_t most) {
  size_t gap = eml_length(separator), length = eml_length(head(parts));
  if (eml_is_int(tail(parts))) return head(parts);
  for (eml_value rest = tail(parts); !eml_is_int(rest); rest = tail(rest))
    if ((length += gap + eml_length(head(rest))) > most) return EML_UNIT;
  struct builder b = begin(length);
  append(&b, head(parts));
  for (eml_value rest = tail(parts); !eml_is_int(rest); rest = tail(rest)) {
    if (gap) append(&b, separator);
    append(&b, head(rest));
  }
  return b.string;
}

eml_value eml_string_extract(eml_value whole, size_t start, size_t length) {
  if (length == eml_length(whole)) return whole;
  struct builder b = begin(length);
  /* Whole words can be read as far as the one with the zero byte. */
  if (b.roomy && length <= 2 * WORD && start + 2 * WORD <= (eml_length(whole) | (WORD - 1)) + 1)
    memcpy(b.end, eml_chars(whole) + start, 2 * WORD);
  else memcpy(b.end, eml_chars(whole) + start, length);
  b.end[length] = 0;
  return b.string;
}

/* The decimal digits of a magnitude, after a tilde if it is negative. */
eml_value eml_string_of_number(uint64_t magnitude, bool negative) {
  size_t length = negative + 1;
  uint64_t rest = magnitude;
  for (; rest >= 10000; rest /= 10000) length += 4;
  length += (rest >= 10) + (rest >= 100) + (rest >= 1000);
  struct builder b = begin(length);
  char *digit = b.end + length;
  *digit = 0;
  for (; magnitude >= 100; magnitude /= 100) {
    unsigned pair = magnitude % 100;
    *--digit = '0' + pair % 10;
    *--digit = '0' + pair / 10;
  }
  *--digit = '0' + magnitude % 10;
  if (magnitude >= 10) *--digit = '0' + magnitude / 10;
  if (negative) *--digit = '~';
  return b.string;
}

/* The first index from `start` that holds the byte, or the length. */
int64_t eml_string_find(const char *string, int64_t start, unsigned char byte) {
  int64_t length = eml_length((eml_value)string);
  const char *found = memchr(string + start, byte, length - start);
  return found ? found - string : length;
}

/* How far into the range `part` first stands, or the range's length. */
int64_t eml_string_search(eml_value part, const char *string, size_t start, size_t length) {
  const char *range = string + start, *wanted = eml_chars(part), *found;
  size_t count = eml_length(part);
  /* The library's search takes linear time, but is slow to start. */
  if (count == 0 || count > length || length > 4 * SHORT_STRING) {
    found = memmem(range, length, wanted, count);
  } else {
    const char *end = range + length - count + 1;
    for (found = range; (found = memchr(found, *wanted, (size_t)(end - found))); found++)
      if (found[count - 1] == wanted[count - 1] && memcmp(found, wanted, count) == 0) break;
  }
  return found ? found - range : (int64_t)length;
}

/* Negative, zero or positive. */
int64_t eml_string_compare_ranges(const char *a, size_t a_start, const char *b, size_t b_start,
                                  size_t count) {
  return memcmp(a + a_start, b + b_start, count);
}
