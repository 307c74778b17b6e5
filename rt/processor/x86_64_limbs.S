/* The inner loops of IntInf for x86-64, which limb_loops.h declares. They keep a carry in the flags, as C cannot. */
#include "x86_64.h"

function eml_detect_fast_rows
  mov %rbx, %rsi
  .cfi_register %rbx, %rsi
  xor %eax, %eax
  cpuid
  xor %ebx, %ebx
  cmp $7, %eax
  jb 1f
  mov $7, %eax
  xor %ecx, %ecx
  cpuid
1:
  /* BMI2 and ADX. */
  not %ebx
  test $(1 << 8 | 1 << 19), %ebx
  sete %al
  mov %rsi, %rbx
  ret
end eml_detect_fast_rows

.macro carry_step op, i
  mov 8 * \i(%rsi), %r9
  \op 8 * \i(%rdx), %r9
  mov %r9, 8 * \i(%rdi)
.endm

.macro advance limbs, registers:vararg
  .irp register, \registers
  lea 8 * \limbs(%\register), %\register
  .endr
.endm

.macro carry_loop name, op
function \name
  xor %eax, %eax
  mov %ecx, %r8d
  shr $2, %rcx
  and $3, %r8d
  jz 2f
1:
  carry_step \op, 0
  advance 1, rdi, rsi, rdx
  dec %r8d
  jnz 1b
2:
  jrcxz 4f
  .p2align 4
3:
  .irp i, 0, 1, 2, 3
  carry_step \op, \i
  .endr
  advance 4, rdi, rsi, rdx
  dec %rcx
  jnz 3b
4:
  setc %al
  ret
end \name
.endm

carry_loop eml_add_limbs, adc
carry_loop eml_subtract_limbs, sbb

/* One limb of a row. The carry flag links the halves of the products, and the overflow flag adds what was there.
 * To subtract is to add to the complement. */
.macro row_step kind, i, previous, high
.L\kind\i:
  mulx 8 * \i(%rsi), %r8, %\high
  adcx %\previous, %r8
  .ifc \kind, add
  adox 8 * \i(%rdi), %r8
  .endif
  .ifc \kind, subtract
  mov 8 * \i(%rdi), %\previous
  not %\previous
  adox %\previous, %r8
  not %r8
  .endif
  mov %r8, 8 * \i(%rdi)
.endm

/* The loop does eight limbs a turn, and is entered part of the way through the first. */
.macro row name, kind
function \name
  xchg %rcx, %rdx
  mov %ecx, %eax
  neg %eax
  and $7, %eax
  add %rax, %rcx
  shr $3, %rcx
  lea .L\kind\()_entries(%rip), %r10
  movslq (%r10, %rax, 4), %r11
  add %r10, %r11
  shl $3, %eax
  sub %rax, %rdi
  sub %rax, %rsi
  xor %r9d, %r9d
  xor %r10d, %r10d
  xor %eax, %eax
  jmp *%r11
  .p2align 5
  row_step \kind, 0, rax, r9
  row_step \kind, 1, r9, rax
  row_step \kind, 2, rax, r9
  row_step \kind, 3, r9, rax
  row_step \kind, 4, rax, r9
  row_step \kind, 5, r9, rax
  row_step \kind, 6, rax, r9
  row_step \kind, 7, r9, rax
  .ifnc \kind, set
  /* `dec` clears the overflow flag. The high half of a product has room for it. */
  adox %r10, %rax
  .endif
  advance 8, rdi, rsi
  dec %rcx
  jnz .L\kind\()0
  adc %r10, %rax
  ret
  .p2align 2
.L\kind\()_entries:
  .irp i, 0, 1, 2, 3, 4, 5, 6, 7
  .long .L\kind\i - .L\kind\()_entries
  .endr
end \name
.endm

row eml_fast_set_row, set
row eml_fast_add_row, add
row eml_fast_subtract_row, subtract

  .section .note.GNU-stack, "", @progbits
