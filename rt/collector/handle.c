/* Handles: roots that C code holds. */
#include <stdlib.h>

#include "gc.h"

/* A free cell holds the address of the next free one, made odd so that the collector passes over it. */
struct eml_handle_cell {
  eml_value value;
};

#define BLOCK_CELLS 255

struct block {
  struct block *older;
  struct eml_handle_cell cells[BLOCK_CELLS];
};

/* The first block is static, so that the hooks do not start malloc. Only the newest is partly used. */
static struct block first_block, *newest = &first_block;
static size_t used;
static eml_handle free_cells;

static eml_handle take_cell(void) {
  eml_handle cell = free_cells;
  if (cell) {
    free_cells = (eml_handle)(cell->value - 1);
    return cell;
  }
  if (used == BLOCK_CELLS) {
    struct block *block = malloc(sizeof *block);
    if (!block) eml_out_of_memory();
    block->older = newest;
    newest = block;
    used = 0;
  }
  return &newest->cells[used++];
}

eml_handle eml_handle_new(eml_value value) {
  eml_handle handle = take_cell();
  handle->value = value;
  if (eml_is_young(value)) eml_remember_slot(&handle->value);
  return handle;
}

eml_value eml_handle_get(eml_handle handle) { return handle->value; }

void eml_handle_free(eml_handle handle) {
  if (!handle) return;
  handle->value = (eml_value)free_cells + 1;
  free_cells = handle;
}

void eml_visit_handles(eml_visitor *visit) {
  size_t count = used;
  for (struct block *block = newest; block; block = block->older, count = BLOCK_CELLS)
    for (size_t i = 0; i < count; i++) visit(&block->cells[i].value);
}
