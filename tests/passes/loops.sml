(* A tail call to itself becomes a jump. *)
fun last [x] = x | last (_ :: rest) = last rest | last [] = 0
