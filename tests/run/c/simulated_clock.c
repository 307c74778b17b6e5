/* Stands in for the system's clocks and waits, so that a test of them does not depend on the machine's speed. Time
 * passes only in a wait, and a signal interrupts each wait after half a millisecond. */
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <time.h>

enum { SECOND = 1000000000, BETWEEN_SIGNALS = 500000 };

static long now = SECOND;

int clock_gettime(clockid_t clock, struct timespec *time) {
  (void)clock;
  *time = (struct timespec){now / SECOND, now % SECOND};
  return 0;
}

int ppoll(struct pollfd *requests, nfds_t count, const struct timespec *limit, const sigset_t *mask) {
  (void)mask;
  int ready = poll(requests, count, 0);
  if (ready != 0) return ready;
  if (limit && limit->tv_sec == 0 && limit->tv_nsec <= BETWEEN_SIGNALS) {
    now += limit->tv_nsec;
    return 0;
  }
  now += BETWEEN_SIGNALS;
  errno = EINTR;
  return -1;
}
