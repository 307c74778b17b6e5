/* The exceptions that compiled code raises by itself. This is assembly only because each symbol must name the
 * word after a header, which C cannot say. */

#define STRING(length) (0x89 | (length) << 8)
#define ONE_FIELD(kind) (kind | 1 << 24)

.macro tag name
  .section .data.rel.ro.eml_tag_\name, "aw"
  .p2align 3
  .quad STRING(2f - 1f)
1:
  .ascii "\name"
2:
  .byte 0
  .p2align 3
  .quad ONE_FIELD(0x03)
  .globl eml_tag_\name
  .hidden eml_tag_\name
eml_tag_\name:
  .quad 1b
.endm

.irp name, Match, Bind, Overflow, Div, Subscript, Size
  tag \name
  .quad ONE_FIELD(0x01)
  .globl eml_packet_\name
  .hidden eml_packet_\name
eml_packet_\name:
  .quad eml_tag_\name
.endr

  tag Uninitialized

  .section .note.GNU-stack, "", %progbits
