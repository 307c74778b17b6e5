/* The stubs between compiled code and the C runtime, for x86-64. */
#include "x86_64.h"

/* The collector needs less stack than this. Touching it first means that an overflow finds the heap whole. */
#define COLLECTOR_STACK 32768

.macro open_frame
  push %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  mov %rsp, %rbp
  .cfi_def_cfa_register %rbp
.endm

.macro close_frame
  leave
  .cfi_def_cfa %rsp, 8
  .cfi_restore %rbp
.endm

/* Calls a C function from an open frame, keeping the registers that C may change. */
.macro call_preserving target
  testb $0, -COLLECTOR_STACK(%rsp)
  and $-16, %rsp
  .irp register, rax, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
  push %\register
  .endr
  sub $256, %rsp
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
  movaps %xmm\n, 16 * \n(%rsp)
  .endr
  call \target
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
  movaps 16 * \n(%rsp), %xmm\n
  .endr
  add $256, %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
  pop %\register
  .endr
.endm

/* Publishes the allocation pointer and the calling frame. It must come before anything is pushed. */
.macro drop_anchor
  mov %r15, eml_heap_pointer(%rip)
  mov %rbp, eml_anchor(%rip)
  mov (%rsp), %r15
  mov %r15, eml_anchor + 8(%rip)
.endm

.macro weigh_anchor
  movq $0, eml_anchor(%rip)
  mov eml_heap_pointer(%rip), %r15
.endm

function eml_collect
  drop_anchor
  open_frame
  call_preserving eml_poll_failed
  close_frame
  weigh_anchor
  ret
end eml_collect

function eml_remember
  push %rax
  .cfi_adjust_cfa_offset 8
  /* A slot that already holds a young pointer has been remembered. The shifts keep the tag and the upper half. */
  mov (%rdi), %rax
  xor %r15, %rax
  rol $32, %rax
  shl $31, %rax
  jz 1f
  mov eml_remembered_next(%rip), %rax
  mov %rdi, (%rax)
  add $8, %rax
  mov %rax, eml_remembered_next(%rip)
  cmp eml_remembered_end(%rip), %rax
  je 2f
1:
  .cfi_remember_state
  pop %rax
  .cfi_adjust_cfa_offset -8
  ret
2:
  .cfi_restore_state
  pop %rax
  .cfi_adjust_cfa_offset -8
  open_frame
  call_preserving eml_spill_remembered
  close_frame
  ret
end eml_remember

function eml_raise
  mov %rsi, eml_raise_site(%rip)
  .globl eml_reraise
  .hidden eml_reraise
  .type eml_reraise, @function
eml_reraise:
  mov eml_handler(%rip), %rcx
  test %rcx, %rcx
  jz 1f
  mov (%rcx), %rdx
  mov %rdx, eml_handler(%rip)
  mov %rdi, %rax
  /* The record may lie below the restored stack pointer, where a signal could overwrite it. */
  mov 24(%rcx), %rdx
  mov 8(%rcx), %rbp
  mov 16(%rcx), %rsp
  jmp *%rdx
1:
  drop_anchor
  open_frame
  and $-16, %rsp
  call eml_uncaught
  ud2
end eml_raise

/* For a caller that has no frame: these give it one, so that the stack can be walked. */
.irp name, eml_raise, eml_reraise
function \name\()_frameless
  mov (%rsp), %rax
  mov %rbp, (%rsp)
  mov %rsp, %rbp
  push %rax
  jmp \name
end \name\()_frameless
.endr

function eml_leave
  drop_anchor
  mov eml_heap_pointer(%rip), %r15
  ret
end eml_leave

function eml_resume
  weigh_anchor
  ret
end eml_resume

function eml_switch
  open_frame
  push %rbx
  push %r12
  push %r13
  push %r14
  push %r15
  .cfi_offset %rbx, -24
  .cfi_offset %r12, -32
  .cfi_offset %r13, -40
  .cfi_offset %r14, -48
  .cfi_offset %r15, -56
  test %rcx, %rcx
  cmovnz %rcx, %rsp
  and $-16, %rsp
  mov %rdi, %rax
  mov %rsi, %rdi
  mov %rdx, %rsi
  mov eml_heap_pointer(%rip), %r15
  call *%rax
  .globl eml_switch_return
  .hidden eml_switch_return
eml_switch_return:
  mov %r15, eml_heap_pointer(%rip)
  mov -8(%rbp), %rbx
  mov -16(%rbp), %r12
  mov -24(%rbp), %r13
  mov -32(%rbp), %r14
  mov -40(%rbp), %r15
  close_frame
  ret
end eml_switch

/* A function returns here when the collector has replaced its return address. The real one is the newest entry for
 * this frame pointer; entries after it were skipped by a `raise`. Any register may hold a result.
 *
 * The unwind rule for the return address does the same search, so that a debugger sees past a barrier. It finds the
 * table through the word before this code, and it holds only at the first instruction. */
function eml_barrier
  .cfi_def_cfa %rsp, 0
  .cfi_escape 0x16, 16, 19     /* val_expression rip */
  .cfi_escape 0x80, 0x78       /* breg16 -8 */
  .cfi_escape 0x12, 0x06, 0x22 /* dup; deref; plus: &eml_barriers_end */
  .cfi_escape 0x06             /* deref */
  .cfi_escape 0x40, 0x1c       /* again: lit16; minus */
  .cfi_escape 0x12, 0x06       /* dup; deref */
  .cfi_escape 0x76, 0x00, 0x2d /* breg6 0; lt */
  .cfi_escape 0x28, 0xf6, 0xff /* bra again */
  .cfi_escape 0x23, 0x08, 0x06 /* plus_uconst 8; deref */
  .quad eml_barriers_end - .
  .globl eml_return_barrier
  .hidden eml_return_barrier
eml_return_barrier:
  push %rax
  .cfi_undefined %rip
  mov eml_barriers_end(%rip), %rax
1:
  sub $16, %rax
  cmp %rbp, (%rax)
  jne 1b
  mov %rax, eml_barriers_end(%rip)
  mov 8(%rax), %rax
  mov %rax, barrier_target(%rip)
  pop %rax
  /* A `ret` would put the processor's return predictions out of step. */
  jmp *barrier_target(%rip)
end eml_barrier

  .local barrier_target
  .comm barrier_target, 8, 8

  .section .note.GNU-stack, "", @progbits
