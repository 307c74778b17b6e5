(* The best so far goes round the loop as its constructor and its field. *)
fun least xs =
  case foldl (fn (x : int, NONE) => SOME x | (x, best as SOME y) => if x < y then SOME x else best) NONE xs of
    SOME x => x
  | NONE => 0
