/* A C program that dispatches through an EML library. To run it:
 *
 *     emlc build --lib shapes.eml -o shapes
 *     cc host.c shapes.a -lm -o host && ./host
 */
#include <stdio.h>
#include <stdlib.h>

#include "shapes.h"

static void introduce(eml_handle a, eml_handle b) {
  char *story = shapes_meet(a, b);
  puts(story);
  free(story);
}

int main(int argc, char **argv) {
  eml_init(argc, argv);
  eml_handle box = shapes_rectangle(2, 3), wheel = shapes_circle(1);

  /* Enough shapes to make the collector move the two above. */
  double total = 0;
  for (int i = 0; i < 500000; i++) {
    eml_handle tile = shapes_rectangle(1, 0.5);
    total += shapes_area(tile);
    eml_handle_free(tile);
  }

  printf("areas: %.2f, %.2f and %.0f of tiles\n", shapes_area(box), shapes_area(wheel), total);
  introduce(box, box);
  introduce(wheel, box);
  introduce(box, wheel);
  eml_handle_free(box);
  eml_handle_free(wheel);
  return 0;
}
