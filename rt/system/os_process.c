/* The running process: its arguments, its environment, its commands and the names of its errors. */
#include <stdlib.h>
#include <string.h>

#include "os.h"

int64_t eml_os_argument_count(void) { return eml_argc; }
eml_value eml_os_argument(int64_t i) { return eml_make_c_string(eml_argv[i]); }

eml_value eml_os_getenv(const char *name) {
  const char *value = getenv(name);
  return value ? eml_make_c_string(value) : eml_from_int(-ENOENT);
}

/* The status as `wait` gives it. */
int64_t eml_os_system(const char *command) { return os_status(system(command)); }

eml_value eml_os_error_message(int64_t error) { return eml_make_c_string(strerror(error)); }
