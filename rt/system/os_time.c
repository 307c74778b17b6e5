/* Clocks and the local time zone. Times are in nanoseconds unless they say otherwise. */
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "os.h"

enum { BILLION = 1000000000 };

static int64_t read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * BILLION + now.tv_nsec;
}

int64_t eml_os_now(void) { return read_clock(CLOCK_REALTIME); }
int64_t eml_os_steady_now(void) { return read_clock(CLOCK_MONOTONIC); }

static int64_t nanoseconds(struct timeval time) { return time.tv_sec * BILLION + time.tv_usec * 1000; }

/* User time and system time. */
eml_value eml_os_cpu_times(bool of_children) {
  struct rusage usage;
  getrusage(of_children ? RUSAGE_CHILDREN : RUSAGE_SELF, &usage);
  return OS_INTEGERS(nanoseconds(usage.ru_utime), nanoseconds(usage.ru_stime));
}

void eml_os_sleep(int64_t time) {
  struct timespec left = {time / BILLION, time % BILLION};
  while (nanosleep(&left, &left) < 0 && errno == EINTR) continue;
}

/* At so many seconds from the epoch: how far east of UTC local time is, in seconds, and 1 for summer time. */
eml_value eml_os_zone_at(int64_t seconds) {
  struct tm local;
  tzset();
  if (!localtime_r(&(time_t){seconds}, &local)) return os_failure();
  return OS_INTEGERS(local.tm_gmtoff, local.tm_isdst);
}

/* The local zone's abbreviation at that moment, or the empty string. */
eml_value eml_os_zone_name(int64_t seconds) {
  struct tm local;
  tzset();
  return eml_make_c_string(localtime_r(&(time_t){seconds}, &local) ? local.tm_zone : "");
}
