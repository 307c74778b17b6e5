(* The recursive call passes both arguments to a copy. *)
fun sum [] = (fn total => total)
  | sum (x :: rest) = fn total : word => sum rest (total + x)
