(* The recursion does not pass `f` along. *)
fun sum (f, []) = 0 | sum (f, x :: rest) = f x + sum (f, rest)
