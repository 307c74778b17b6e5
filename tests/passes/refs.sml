(* A local `ref` lives in variables. *)
fun count n = let val i = ref 0 in while !i < n do i := !i + 1; !i end
