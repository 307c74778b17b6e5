(* The call first asks whether it is of the one function that a constant record holds. *)
val double = {apply = fn x : word => x + x, cost = 1}
fun use (held : {apply : word -> word, cost : int} ref) = #apply (!held) 0w1
