(* The closure loads `g` before it calls `f`, and so does not keep `f` alive. *)
fun compose (f : int -> int, g : int -> int) = SOME (fn x => g (f x))
