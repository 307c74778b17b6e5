(* What nothing uses goes. *)
fun keep (x : int, y : string) = let val unused = (x, y) fun never () = y in x end
