(* What follows from a total order. *)
functor Ordered (eqtype t  val less : t * t -> bool) =
struct
  fun compare (a : t, b : t) : order = if less (a, b) then LESS else if a = b then EQUAL else GREATER
  fun min (a : t, b : t) : t = if less (a, b) then a else b
  fun max (a : t, b : t) : t = if less (a, b) then b else a

  fun a < b : bool = less (a, b)
  fun a > b : bool = less (b, a)
  fun a <= b : bool = not (less (b, a))
  fun a >= b : bool = not (less (a, b))
end
