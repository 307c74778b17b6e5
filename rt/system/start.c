/* Starts the runtime and runs the modules. */
#include <stdlib.h>

#include "../collector/gc.h"
#include "../collector/stack.h"
#include "exit.h"

/* ML code, defined by the link step. */
extern const char eml_program[];

int eml_argc;
char **eml_argv;

void eml_init(int argc, char **argv) {
  static bool started;
  if (started) return;
  started = true;
  eml_argc = argc;
  eml_argv = argv;
  eml_read_settings();
  eml_start_heap();
  eml_start_stack();
  atexit(eml_at_exit);
  eml_run(eml_program);
}
