(* Each cell is made before its tail. *)
fun copy [] = [] | copy (x :: rest) = x :: copy rest
