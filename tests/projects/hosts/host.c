/* Does what its arguments say, in order. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "library.h"

static struct sigaction displaced[NSIG];

static void say(const char *line) {
  if (write(STDOUT_FILENO, line, strlen(line)) < 0) _exit(9);
}

static void give_up(int signal, siginfo_t *info, void *context) {
  say("the host's handler\n");
  _exit(3);
}

static void pass_on(int signal, siginfo_t *info, void *context) {
  say("passed on\n");
  displaced[signal].sa_sigaction(signal, info, context);
}

static void install(int signal, void (*handler)(int, siginfo_t *, void *)) {
  sigaction(signal, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO}, &displaced[signal]);
}

static void print_resident(void) {
  long size, pages;
  FILE *file = fopen("/proc/self/statm", "r");
  if (fscanf(file, "%ld %ld", &size, &pages) == 2) say(pages * getpagesize() < 50 << 20 ? "small\n" : "large\n");
}

static void *perform(void *words) {
  for (char **word = words; *word; word++) {
#define ON(name) if (strcmp(*word, name) == 0)
    ON("init") eml_init(0, NULL);
    ON("digits") printf("%ld\n", (long)digits(300000)), fflush(stdout);
    ON("calls") for (int i = 0; i < 100000; i++) descend(1);
    ON("pause") usleep(50000);
    ON("deep") descend(50000000);
    ON("overflow") descend(-1);
    ON("resident") print_resident();
    ON("catch-segv") install(SIGSEGV, give_up);
    ON("catch-bus") install(SIGBUS, give_up);
    ON("chain-bus") install(SIGBUS, pass_on);
    ON("segv") *(volatile char *)8 = 0;
    ON("bus") *(volatile char *)mmap(NULL, 1, PROT_WRITE, MAP_SHARED, fileno(tmpfile()), 0) = 0;
    ON("block") {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_BLOCK, &all, NULL);
    }
    ON("tiny-signal-stack") {
      static char memory[1 << 14];
      sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = sizeof memory}, NULL);
    }
    ON("join") return word;
    ON("thread") {
      pthread_t thread;
      void *joined_at;
      pthread_create(&thread, NULL, perform, word + 1);
      pthread_join(thread, &joined_at);
      if (!(word = joined_at)) break;
    }
  }
  return NULL;
}

int main(int argc, char **argv) { perform(argv + 1); }
