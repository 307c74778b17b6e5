/* The exceptions that compiled code raises by itself. This is assembly only because each symbol must name the
 * word after a header, which C cannot say. */

#include "eml.h"

#define STRING(length) \
  (EML_HEADER_ALWAYS | EML_HEADER_SEQUENCE | EML_HEADER_BYTES | ((length) << EML_HEADER_LENGTH_SHIFT))
#define ONE_FIELD(flags) (EML_HEADER_ALWAYS | (flags) | (1 << EML_HEADER_COUNT_SHIFT))

.macro tag name
  .section .data.rel.ro.eml_tag_\name, "aw"
  .p2align 3
  .quad STRING(2f - 1f)
1:
  .ascii "\name"
2:
  .byte 0
  .p2align 3
  .quad ONE_FIELD(EML_HEADER_MUTABLE)
  .globl eml_tag_\name
  .hidden eml_tag_\name
eml_tag_\name:
  .quad 1b
.endm

.irp name, Match, Bind, Overflow, Div, Subscript, Size
  tag \name
  .quad ONE_FIELD(0)
  .globl eml_packet_\name
  .hidden eml_packet_\name
eml_packet_\name:
  .quad eml_tag_\name
.endr

  tag Uninitialized

  .section .note.GNU-stack, "", %progbits
