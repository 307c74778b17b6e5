(* Each variable has a type, and a call gives the instance of a polymorphic one. *)
fun first (x, _) = x
fun name (pair : string * real) = first pair
