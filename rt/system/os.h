/* How the wrappers of system calls report failure to the Basis: as the negated errno, in place of a result
 * that is never negative, or tagged, in place of an object. */
#ifndef EML_OS_H
#define EML_OS_H

#include <errno.h>

#include "../runtime.h"

static inline int64_t os_status(int64_t result) { return result < 0 ? -errno : result; }
static inline eml_value os_failure(void) { return eml_from_int(-errno); }

/* The status of a call, made again for as long as a signal interrupts it. */
#define OS_RETRY(call) os_status(TEMP_FAILURE_RETRY(call))

/* A tuple of integers. */
#define OS_INTEGERS(...) \
  os_integers(sizeof((int64_t[]){__VA_ARGS__}) / sizeof(int64_t), (int64_t[]){__VA_ARGS__})

static inline eml_value os_integers(size_t count, const int64_t *integers) {
  eml_value tuple = eml_alloc(eml_record_header(0, count, 0));
  for (size_t i = 0; i < count; i++) eml_fields(tuple)[i] = eml_from_int(integers[i]);
  return tuple;
}

/* Whether reading or writing would not block, or the descriptor has failed. */
int64_t eml_os_ready(int64_t fd, bool output, bool block);
/* If the stack has pages to release, waits for input until they have gone. */
void eml_os_idle_before_reading(int64_t fd);

/* Makes writing to a closed pipe an error instead of the end of the program. A host's own choice is kept, and
 * children get the default back, as they would not if the signal were ignored. */
void eml_os_survive_closed_pipes(void);

#endif
