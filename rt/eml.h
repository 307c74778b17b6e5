/* What C and C++ code needs in order to work with Extensible ML: start-up, handles and the layout of values.
 *
 * The runtime serves one thread at a time. The collector moves objects, and it may run during any call into
 * ML, so an eml_value, or a pointer into one, is good only until the next such call. A handle lasts until it
 * is freed.
 */
#ifndef EML_H
#define EML_H

/* An object's header is the word before its first field. Its low byte, the kind, is made of these bits. */
#define EML_HEADER_ALWAYS 0x01
#define EML_HEADER_MUTABLE 0x02
#define EML_HEADER_FLAT 0x04
#define EML_HEADER_BYTES 0x08
#define EML_HEADER_SEQUENCE 0x80
/* These say how numbers are packed: 1, 2, 4 or 8 to a word, and whether they are signed integers. */
#define EML_HEADER_NARROW 0x30
#define EML_HEADER_NARROW_SHIFT 4
#define EML_HEADER_SIGNED 0x40
#define EML_HEADER_PACKING (EML_HEADER_NARROW | EML_HEADER_SIGNED)
/* A sequence with both of these holds the numbers of its records in line. */
#define EML_HEADER_SPREAD (EML_HEADER_FLAT | EML_HEADER_BYTES)
/* The rest is a sequence's length, or else a tag, a count of fields and a bit for each raw one. */
#define EML_HEADER_LENGTH_SHIFT 8
#define EML_HEADER_TAG_SHIFT 8
#define EML_HEADER_COUNT_SHIFT 24
#define EML_HEADER_RAW_SHIFT 40
#define EML_HEADER_COUNT_MASK 0xffff

#ifndef __ASSEMBLER__

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Any ML value. An odd word is a tagged integer; an even one is the address of an object's first field. */
typedef uintptr_t eml_value;

/* Starts the runtime and runs every module. A host calls it before any export; further calls do nothing. */
void eml_init(int argc, char **argv);

/* A reference to an ML value that keeps it alive and follows it when it moves. */
typedef struct eml_handle_cell *eml_handle;

eml_handle eml_handle_new(eml_value value);
eml_value eml_handle_get(eml_handle handle);
/* Accepts a null handle. */
void eml_handle_free(eml_handle handle);

/* Integers, words, characters, booleans and constructors with no argument are tagged, and have 63 bits. */
#define EML_UNIT ((eml_value)1)

static inline bool eml_is_int(eml_value value) { return value & 1; }
static inline int64_t eml_to_int(eml_value value) { return (int64_t)value >> 1; }
static inline eml_value eml_from_int(int64_t n) { return (eml_value)n << 1 | 1; }

enum eml_kind {
  EML_RECORD = EML_HEADER_ALWAYS, /* also a constructed value, an instance, a closure or a boxed integer */
  EML_REF = EML_RECORD | EML_HEADER_MUTABLE,
  EML_REAL = EML_RECORD | EML_HEADER_FLAT,
  EML_VECTOR = EML_HEADER_ALWAYS | EML_HEADER_SEQUENCE,
  EML_ARRAY = EML_VECTOR | EML_HEADER_MUTABLE,
  EML_REAL_VECTOR = EML_VECTOR | EML_HEADER_FLAT,
  EML_REAL_ARRAY = EML_ARRAY | EML_HEADER_FLAT,
  EML_STRING = EML_VECTOR | EML_HEADER_BYTES,
  EML_BYTES = EML_ARRAY | EML_HEADER_BYTES
};

/* A sequence or a ref may hold its numbers packed. The functions here hide that from all but the runtime:
 * such an object reads as one whose fields are values. These two serve them. */
#ifdef EML_RUNTIME_H
static inline bool eml_is_packed(eml_value object) { return (void)object, false; }
#else
static inline bool eml_is_packed(eml_value object) {
  uint64_t header = ((const uint64_t *)object)[-1];
  return (header & EML_HEADER_PACKING) || (header & EML_HEADER_SPREAD) == EML_HEADER_SPREAD;
}
#endif
eml_value eml_packed_field(eml_value object, size_t i);

static inline uint64_t eml_header(eml_value object) {
  uint64_t header = ((const uint64_t *)object)[-1];
  if (!eml_is_packed(object)) return header;
  if ((header & (EML_HEADER_SEQUENCE | EML_HEADER_MUTABLE)) == EML_HEADER_MUTABLE)
    header &= ((uint64_t)1 << EML_HEADER_RAW_SHIFT) - 1;
  return header & ~(uint64_t)(EML_HEADER_PACKING | EML_HEADER_SPREAD);
}
static inline enum eml_kind eml_kind_of(eml_value object) {
  return (enum eml_kind)(eml_header(object) & 0xff);
}

/* For the first three kinds: the constructor's tag or the class number, and the fields. A raw field holds the
 * bits of a real, a 64-bit integer or a code address instead of a value. */
static inline unsigned eml_tag(eml_value object) {
  return eml_header(object) >> EML_HEADER_TAG_SHIFT & EML_HEADER_COUNT_MASK;
}
static inline size_t eml_field_count(eml_value object) {
  return eml_header(object) >> EML_HEADER_COUNT_SHIFT & EML_HEADER_COUNT_MASK;
}
static inline bool eml_field_is_raw(eml_value object, size_t i) {
  return i < 64 - EML_HEADER_RAW_SHIFT && (eml_header(object) >> (EML_HEADER_RAW_SHIFT + i) & 1);
}
/* Also an element of a vector or an array that is not flat. */
static inline eml_value eml_field(eml_value object, size_t i) {
  return eml_is_packed(object) ? eml_packed_field(object, i) : ((const eml_value *)object)[i];
}

/* For the other kinds: the number of elements, and the first of them. A zero byte follows a string. */
static inline size_t eml_length(eml_value sequence) {
  return eml_header(sequence) >> EML_HEADER_LENGTH_SHIFT;
}
static inline char *eml_chars(eml_value string) { return (char *)string; }
static inline double *eml_reals(eml_value sequence) { return (double *)sequence; }

static inline double eml_to_real(eml_value box) { return *(const double *)box; }

#ifdef __cplusplus
}
#endif

#endif /* __ASSEMBLER__ */

#endif
