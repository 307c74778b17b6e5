(* The worker returns which constructor it is, and the pair's fields. *)
fun find (_, []) = NONE
  | find (key : int, (k, v : string) :: rest) =
      if k > key then SOME (k - key, v) else if k = key then SOME (k * k, v) else find (key + 1, rest)
