(* What a top-level closure captures moves to a slot. *)
val next = let val r = ref 0 in fn () => (r := !r + 1; !r) end
