/* Clocks and the local time zone. Times are in nanoseconds unless they say otherwise. */
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "clock.h"
#include "os.h"

int64_t eml_os_now(void) { return eml_read_clock(CLOCK_REALTIME); }
int64_t eml_os_steady_now(void) { return eml_read_clock(CLOCK_MONOTONIC); }

static int64_t nanoseconds(struct timeval time) { return time.tv_sec * SECOND + time.tv_usec * 1000; }

/* User time and system time. */
eml_value eml_os_cpu_times(bool of_children) {
  struct rusage usage;
  getrusage(of_children ? RUSAGE_CHILDREN : RUSAGE_SELF, &usage);
  return OS_INTEGERS(nanoseconds(usage.ru_utime), nanoseconds(usage.ru_stime));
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
