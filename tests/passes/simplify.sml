(* Inlining puts `real` for the variable, so the array is read flat. *)
fun twice (a : real array) = let fun first v = Array.sub (v, 0) in first a + first a end
