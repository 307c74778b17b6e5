/* Processes, their identities and the user database, for Posix and Unix. */
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os.h"

int64_t eml_posix_fork(void) { return os_status(fork()); }
int64_t eml_posix_kill(int64_t pid, int64_t signal) { return os_status(kill(pid, signal)); }
int64_t eml_posix_setuid(int64_t uid) { return os_status(setuid(uid)); }
int64_t eml_posix_setgid(int64_t gid) { return os_status(setgid(gid)); }
int64_t eml_posix_setsid(void) { return os_status(setsid()); }
int64_t eml_posix_setpgid(int64_t pid, int64_t group) { return os_status(setpgid(pid, group)); }

/* The process, or 0 if none was ready, and its status. */
eml_value eml_posix_wait(int64_t pid, int64_t options) {
  int status = 0;
  int64_t found = OS_RETRY(waitpid(pid, &status, options));
  return found < 0 ? eml_from_int(found) : OS_INTEGERS(found, status);
}

/* A vector of strings as C wants it. The caller frees the array. */
static char **c_strings(eml_value vector) {
  size_t count = eml_length(vector);
  char **strings = calloc(count + 1, sizeof *strings);
  if (!strings) eml_out_of_memory();
  for (size_t i = 0; i < count; i++) strings[i] = eml_chars(eml_field(vector, i));
  return strings;
}

static eml_value string_vector(char *const *strings) {
  size_t count = 0;
  while (strings && strings[count]) count++;
  eml_value vector = eml_alloc(eml_sequence_header(EML_VECTOR, count));
  for (size_t i = 0; i < count; i++) eml_fields(vector)[i] = eml_make_c_string(strings[i]);
  return vector;
}

/* Returns only if it fails. */
int64_t eml_posix_exec(const char *path, eml_value arguments, eml_value environment, bool search) {
  char **argv = c_strings(arguments), **envp = c_strings(environment);
  int64_t status = os_status(search ? execvpe(path, argv, envp) : execve(path, argv, envp));
  free(argv);
  free(envp);
  return status;
}

/* Starts a program on two new pipes. Gives its pid, the end that reads its output and the end that feeds it.
 */
eml_value eml_posix_spawn(const char *path, eml_value arguments, eml_value environment) {
  int to_child[2], from_child[2];
  if (pipe2(to_child, O_CLOEXEC) < 0) return os_failure();
  if (pipe2(from_child, O_CLOEXEC) < 0) {
    eml_value failure = os_failure();
    close(to_child[0]);
    close(to_child[1]);
    return failure;
  }
  posix_spawn_file_actions_t actions;
  if (posix_spawn_file_actions_init(&actions) ||
      posix_spawn_file_actions_adddup2(&actions, to_child[0], STDIN_FILENO) ||
      posix_spawn_file_actions_adddup2(&actions, from_child[1], STDOUT_FILENO))
    eml_out_of_memory();
  char **argv = c_strings(arguments), **envp = c_strings(environment);
  pid_t pid;
  int error = posix_spawn(&pid, path, &actions, NULL, argv, envp);
  free(argv);
  free(envp);
  posix_spawn_file_actions_destroy(&actions);
  close(to_child[0]);
  close(from_child[1]);
  if (!error) return OS_INTEGERS(pid, from_child[0], to_child[1]);
  close(to_child[1]);
  close(from_child[0]);
  return eml_from_int(-error);
}

eml_value eml_posix_environment(void) { return string_vector(environ); }

eml_value eml_posix_groups(void) {
  int count = getgroups(0, NULL);
  gid_t *groups = calloc(count + 1, sizeof *groups);
  if (!groups) eml_out_of_memory();
  count = getgroups(count, groups);
  eml_value result = count < 0 ? os_failure() : eml_alloc(eml_sequence_header(EML_VECTOR, count));
  for (int i = 0; i < count; i++) eml_fields(result)[i] = eml_from_int(groups[i]);
  free(groups);
  return result;
}

/* These look-ups may fail without saying why. */
static eml_value not_found(void) { return eml_from_int(errno ? -errno : -ENOENT); }
static eml_value found_string(const char *text) { return text ? eml_make_c_string(text) : not_found(); }

eml_value eml_posix_login(void) { return errno = 0, found_string(getlogin()); }
eml_value eml_posix_terminal_name(int64_t fd) { return errno = 0, found_string(ttyname(fd)); }

eml_value eml_posix_uname(void) {
  struct utsname names;
  if (uname(&names) < 0) return os_failure();
  return string_vector(
      (char *[]){names.sysname, names.nodename, names.release, names.version, names.machine, NULL});
}

/* By number, unless that is negative. The fields are in the order of their labels in PosixSysDB. */
eml_value eml_posix_user(int64_t uid, const char *name) {
  errno = 0;
  const struct passwd *user = uid < 0 ? getpwnam(name) : getpwuid(uid);
  if (!user) return not_found();
  return eml_make_record(5, (eml_value[]){eml_from_int(user->pw_gid), eml_make_c_string(user->pw_dir),
                                          eml_make_c_string(user->pw_name), eml_make_c_string(user->pw_shell),
                                          eml_from_int(user->pw_uid)});
}

eml_value eml_posix_group(int64_t gid, const char *name) {
  errno = 0;
  const struct group *group = gid < 0 ? getgrnam(name) : getgrgid(gid);
  if (!group) return not_found();
  return eml_make_record(3, (eml_value[]){eml_from_int(group->gr_gid), string_vector(group->gr_mem),
                                          eml_make_c_string(group->gr_name)});
}

int64_t eml_posix_sysconf(const char *name) {
#define LIMIT(name)   \
  {                   \
    #name, _SC_##name \
  }
  static const struct {
    char name[20];
    int key;
  } limits[] = {LIMIT(ARG_MAX),         LIMIT(CHILD_MAX),  LIMIT(CLK_TCK),    LIMIT(NGROUPS_MAX),
                LIMIT(OPEN_MAX),        LIMIT(STREAM_MAX), LIMIT(TZNAME_MAX), LIMIT(JOB_CONTROL),
                LIMIT(SAVED_IDS),       LIMIT(VERSION),    LIMIT(PAGESIZE),   LIMIT(NPROCESSORS_CONF),
                LIMIT(NPROCESSORS_ONLN)};
  for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
    if (strcmp(name, limits[i].name) == 0) {
      long value = sysconf(limits[i].key);
      return value < 0 ? -EINVAL : value;
    }
  return -EINVAL;
}
