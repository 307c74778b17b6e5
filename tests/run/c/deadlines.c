#include <signal.h>
#include <sys/time.h>

static void tick(int signal) { (void)signal; }

/* A timer that never stops. */
void start_ticking(void) {
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_RESTART | SA_ONSTACK}, 0);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, 0);
}
