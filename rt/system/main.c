/* The entry point of an executable. It is alone in its file so that a C host's own `main` takes its place. */
#include "exit.h"

int main(int argc, char **argv) {
  eml_init(argc, argv);
  /* An exit action may call `exit`, which is not allowed once that has begun. */
  eml_run_exit_hook();
  return 0;
}
