(* A function that is only tail-called becomes a join point. *)
fun choose (f : int -> unit, a) =
  let fun finish x = (f x; f x; f x; f x; f x; f x; f x) in if a then finish 1 else finish 2 end
