(* The pair is made only on the branch that returns it. *)
fun maybe (a : int, b) = let val pair = (a, a) in if b then SOME pair else NONE end
