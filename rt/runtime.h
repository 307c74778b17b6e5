/* What the runtime offers the C half of the Basis Library: making objects, and ending the program.
 *
 * A function imported as `runtime` may allocate, and sees any type that is not a C scalar as an eml_value.
 * Allocation never collects, so nothing moves while such a function runs. It may fill in the objects that it
 * made with plain stores. */
#ifndef EML_RUNTIME_H
#define EML_RUNTIME_H

#include "eml.h"

/* A new object with this header. Every field that is not raw must be set before ML code runs again. */
eml_value eml_alloc(uint64_t header);

static inline uint64_t eml_record_header(unsigned tag, size_t fields, uint32_t raw) {
  return EML_RECORD | (uint64_t)tag << EML_HEADER_TAG_SHIFT | (uint64_t)fields << EML_HEADER_COUNT_SHIFT |
         (uint64_t)raw << EML_HEADER_RAW_SHIFT;
}

/* An object with any of these bits holds no pointer. */
#define EML_HEADER_NO_POINTERS (EML_HEADER_FLAT | EML_HEADER_BYTES | EML_HEADER_PACKING)
/* The bits that the kind of a boxed number shares with that of a sequence of them. */
#define EML_HEADER_NUMBER (EML_HEADER_FLAT | EML_HEADER_PACKING)

/* A word of a sequence holds two to this power elements. */
static inline unsigned eml_narrowing(uint64_t header) {
  return (header & EML_HEADER_NARROW) >> EML_HEADER_NARROW_SHIFT;
}

static inline bool eml_is_spread(uint64_t header) {
  return (header & EML_HEADER_SPREAD) == EML_HEADER_SPREAD;
}

/* The words that an element of a spread sequence takes. One more word, its shape, follows the last element.
 */
static inline size_t eml_stride(uint64_t header) {
  static const unsigned char strides[] = {2, 3, 4, 5, 6, 8, 12, 16};
  return strides[(header & EML_HEADER_PACKING) >> EML_HEADER_NARROW_SHIFT];
}

static inline uint64_t eml_sequence_header(unsigned kind, size_t length) {
  return kind | (uint64_t)length << EML_HEADER_LENGTH_SHIFT;
}

static inline eml_value *eml_fields(eml_value object) { return (eml_value *)object; }

/* A string with unspecified contents and its final zero byte. */
eml_value eml_alloc_string(size_t length);
/* Cuts the string that was allocated last to a length that is no greater. It stays where it is. */
void eml_shorten_string(eml_value string, size_t length);
eml_value eml_make_string(const void *bytes, size_t length);
eml_value eml_make_c_string(const char *text);
/* A tuple, or a record with its fields in the order of their labels. */
eml_value eml_make_record(size_t count, const eml_value *fields);
eml_value eml_make_real(double real);
/* An Int64.int, a Word64.word or a pointer. */
eml_value eml_make_word64(uint64_t bits);

static inline uint64_t eml_to_word64(eml_value box) { return eml_field(box, 0); }

/* Whether two vectors of one type, one of them packed, have the same elements. */
bool eml_same_numbers(eml_value a, eml_value b);

/* The arguments of eml_init. */
extern int eml_argc;
extern char **eml_argv;

/* Each takes a closure and returns unit. The first, of type unit -> unit, runs the program's exit actions and
 * flushes its output; it is called once, however the program ends. The second is exnMessage. */
eml_value eml_set_exit_hook(eml_value closure);
eml_value eml_set_message_hook(eml_value closure);

/* Reports that the heap is full and ends the program. Also for when malloc fails. */
_Noreturn void eml_out_of_memory(void);

#endif
