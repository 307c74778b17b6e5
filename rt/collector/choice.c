/* Finds out when major collections are cheaper than minor ones.
 *
 * A minor collection must take every old object for live. So the dead head of a lazy stream or a queue keeps
 * all that was added to it since, and the last of that does the same the next time. A major collection is not
 * deceived. It is tried when a minor one has cost more than a major one would, and is repeated for longer
 * each time that it wins. */
#include "gc.h"

#define LONGEST_RUN 64

/* The work of the last minor collection. */
static size_t minor_work;
/* The major collections still to come before the next minor one, and the length of the last such run. */
static unsigned majors_left, run;
/* The same for the costly minor collections that follow a failure. */
static unsigned minors_left, pause;

static unsigned doubled(unsigned count) { return (unsigned)eml_min(2 * count + 1, LONGEST_RUN); }

bool eml_major_may_be_cheaper(void) { return majors_left > 0; }

void eml_note_minor(size_t work) {
  minor_work = work;
  if (work < 2 * eml_sizes.major_work) run = 0;
  else if (minors_left > 0) minors_left--;
  else majors_left = run = doubled(run);
}

void eml_note_choice(size_t work) {
  if (work < minor_work) {
    majors_left--;
    pause = 0;
  } else {
    majors_left = run = 0;
    minors_left = pause = doubled(pause);
  }
}
