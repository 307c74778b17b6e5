/* Reports an exception that nothing handled. */
#include <stdio.h>
#include <string.h>

#include "../collector/stack.h"
#include "../runtime.h"
#include "exit.h"
#include "settings.h"

#define BACKTRACE_LINES 100

const struct eml_site *eml_raise_site;

static eml_handle message_hook;

/* All is gathered first, because the hooks run before the report and reuse the stack. */
static struct {
  eml_handle exception, message;
  struct eml_call origin;
  bool in_export;
  struct {
    uintptr_t resume;
    size_t times;
  } calls[BACKTRACE_LINES];
  size_t call_count, calls_left_out;
} failure;

eml_value eml_set_message_hook(eml_value closure) {
  eml_handle_free(message_hook);
  message_hook = eml_handle_new(closure);
  return EML_UNIT;
}

static struct eml_call find_origin(void) {
  if (eml_raise_site) return (struct eml_call){.line = eml_raise_site->line, .file = eml_raise_site->file};
  struct eml_call call = {0};
  for (struct eml_walk walk = eml_start_walk(); walk.frame.pointer && !call.line; eml_step_walk(&walk))
    eml_find_call(walk.frame.resume, &call);
  return call;
}

static void record_backtrace(void) {
  for (struct eml_walk walk = eml_start_walk(); walk.frame.pointer; eml_step_walk(&walk)) {
    size_t count = failure.call_count;
    if (count && !failure.calls_left_out && failure.calls[count - 1].resume == walk.frame.resume) {
      failure.calls[count - 1].times++;
    } else if (count < BACKTRACE_LINES) {
      failure.calls[count].resume = walk.frame.resume;
      failure.calls[count].times = 1;
      failure.call_count++;
    } else {
      failure.calls_left_out++;
    }
  }
}

/* The link step's own functions mean nothing to the reader. */
static bool is_internal(const struct eml_call *call) {
  return !call->line && strncmp(call->function, "eml_", strlen("eml_")) == 0;
}

static void print_backtrace(void) {
  fputs("backtrace, innermost call first:\n", stderr);
  for (size_t i = 0; i < failure.call_count; i++) {
    struct eml_call call;
    if (!eml_find_call(failure.calls[i].resume, &call) || is_internal(&call)) continue;
    fprintf(stderr, "  %s", call.function);
    if (call.line) fprintf(stderr, " at %s:%u", call.file, call.line);
    if (failure.calls[i].times > 1) fprintf(stderr, " (%zu times)", failure.calls[i].times);
    fputc('\n', stderr);
  }
  if (failure.calls_left_out) fprintf(stderr, "  and %zu more\n", failure.calls_left_out);
}

/* The exception's argument if that is text. A large IntInf.int is a string too, but it holds a zero byte. */
static const char *text_argument(eml_value exception) {
  if (eml_field_count(exception) != 2 || eml_field_is_raw(exception, 1)) return "";
  eml_value argument = eml_field(exception, 1);
  if (eml_is_int(argument) || eml_kind_of(argument) != EML_STRING) return "";
  return strlen(eml_chars(argument)) == eml_length(argument) ? eml_chars(argument) : "";
}

/* What the hook's message says after the exception's name. */
static const char *detail_of(const char *message, const char *name) {
  size_t length = strlen(name);
  if (strncmp(message, name, length) != 0 || !strchr(": ", message[length])) return message;
  message += length;
  if (*message == ':') message++;
  return *message == ' ' ? message + 1 : message;
}

static void report(void) {
  eml_value exception = eml_handle_get(failure.exception);
  const char *name = eml_chars(eml_field(eml_field(exception, 0), 0));
  const char *detail = failure.message ? detail_of(eml_chars(eml_handle_get(failure.message)), name) : "";
  if (!*detail) detail = text_argument(exception);
  fprintf(stderr, "uncaught exception %s%s%s\n", name, *detail ? ": " : "", detail);
  if (failure.origin.line) fprintf(stderr, "  raised at %s:%u\n", failure.origin.file, failure.origin.line);
  if (failure.in_export)
    fputs("  in a function called from C, which an exception cannot pass through\n", stderr);
  if (eml_settings.backtrace) print_backtrace();
}

void eml_uncaught(eml_value exception) {
  /* The second time, it is a hook that has raised. */
  if (!failure.exception) {
    failure.exception = eml_handle_new(exception);
    failure.origin = find_origin();
    failure.in_export = eml_entry->is_export;
    if (eml_settings.backtrace) record_backtrace();
    if (message_hook) {
      eml_abandon_stack();
      failure.message = eml_handle_new(eml_apply(eml_handle_get(message_hook), exception));
    }
  }
  eml_fail(report);
}
