(* A small recursive function gets a copy to inline. *)
fun sum 0 = 0 | sum n = n + sum (n - 1)
