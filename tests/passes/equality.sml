(* The pair is compared in line, and the list by a function that the module shares. *)
fun same (a : int * string list) b = a = b
