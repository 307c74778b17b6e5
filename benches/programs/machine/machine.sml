(* The stack machine. A fault in an instruction is an exception, which goes to the program's own handler. *)
structure Machine =
struct
  open Code
  exception Thrown of int
  exception Stopped

  type machine =
    { code : instruction vector, stack : int array, frames : int array, memory : int array, heap : Cells.heap
    , pc : int ref, sp : int ref, fp : int ref, depth : int ref, steps : int ref
    , guards : {handler : int, sp : int, fp : int, depth : int} list ref }

  fun new code : machine =
    { code = code, stack = Array.array (50000, 0), frames = Array.array (20000, 0), memory = Array.array (30000, 1), heap = Cells.new 20000
    , pc = ref 0, sp = ref 0, fp = ref 0, depth = ref 0, steps = ref 0, guards = ref [] }

  fun push ({stack, sp, ...} : machine, value) = (Array.update (stack, !sp, value); sp := !sp + 1)
  fun pop ({stack, sp, ...} : machine) = (sp := !sp - 1; Array.sub (stack, !sp))
  fun top ({stack, sp, ...} : machine) = Array.sub (stack, !sp - 1)

  fun number n = 2 * n + 1
  fun popNumber machine = Int.quot (pop machine - 1, 2)
  fun popPair machine = let val value = pop machine in if Cells.isPair value then Int.quot (value, 2) else raise Thrown (number 1) end

  fun arithmetic (machine, f) = let val b = popNumber machine in push (machine, number (f (popNumber machine, b))) end
  fun truth holds = if holds then 1 else 0

  fun allocate (machine as {heap, stack, sp, ...} : machine) =
    let
      fun attempt () = Cells.pair (heap, Array.sub (stack, !sp - 2), top machine)
      fun roots visit = let val i = ref 0 in while !i < !sp do (visit (Array.sub (stack, !i)); i := !i + 1) end
      val pair = attempt () handle Cells.Full => (Cells.collect (heap, roots); attempt ())
    in
      sp := !sp - 2; push (machine, pair)
    end

  fun operate (machine : machine, primitive) =
    case primitive of
      Add => arithmetic (machine, op +)
    | Subtract => arithmetic (machine, op -)
    | Multiply => arithmetic (machine, op * )
    | Divide => arithmetic (machine, Int.quot)
    | Remainder => arithmetic (machine, Int.rem)
    | Less => arithmetic (machine, truth o op <)
    | Equal => arithmetic (machine, truth o op =)
    | Pair => allocate machine
    | Head => push (machine, Array.sub (#heads (#heap machine), popPair machine))
    | Tail => push (machine, Array.sub (#tails (#heap machine), popPair machine))
    | IsNil => push (machine, number (truth (pop machine = 0)))

  fun step (machine as {code, stack, frames, memory, pc, sp, fp, depth, steps, guards, ...} : machine) =
    let val instruction = Vector.sub (code, !pc)
    in
      pc := !pc + 1;
      steps := !steps + 1;
      case instruction of
        Push value => push (machine, value)
      | Drop => sp := !sp - 1
      | Get slot => push (machine, Array.sub (stack, !fp + slot))
      | Set slot => Array.update (stack, !fp + slot, top machine)
      | Read => push (machine, Array.sub (memory, popNumber machine))
      | Write => let val value = pop machine in Array.update (memory, popNumber machine, value); push (machine, value) end
      | Operate primitive => operate (machine, primitive)
      | Jump address => pc := address
      | JumpUnless address => if pop machine = number 0 then pc := address else ()
      | Enter (address, count) =>
          ( Array.update (frames, !depth, !pc); Array.update (frames, !depth + 1, !fp); depth := !depth + 2
          ; fp := !sp - count; pc := address)
      | Reserve count => let val limit = !sp + count in while !sp < limit do push (machine, 0) end
      | Return =>
          let val result = top machine
          in
            sp := !fp; push (machine, result); depth := !depth - 2;
            pc := Array.sub (frames, !depth); fp := Array.sub (frames, !depth + 1)
          end
      | Guard handler => guards := {handler = handler, sp = !sp, fp = !fp, depth = !depth} :: !guards
      | Unguard => guards := tl (!guards)
      | Raise => raise Thrown (pop machine)
      | Stop => raise Stopped
    end

  fun unwind (machine : machine, value) =
    case !(#guards machine) of
      [] => raise Fail "uncaught"
    | {handler, sp, fp, depth} :: outer =>
        (#guards machine := outer; #pc machine := handler; #sp machine := sp; #fp machine := fp; #depth machine := depth; push (machine, value))

  fun run machine =
    let val running = ref true
    in
      while !running do
        ((while true do step machine)
         handle Stopped => running := false
              | Thrown value => unwind (machine, value)
              | Div => unwind (machine, number 2)
              | Subscript => unwind (machine, number 3));
      popNumber machine
    end
end
