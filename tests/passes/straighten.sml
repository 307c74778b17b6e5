(* The loop moves into a function, so that the closure is made in the outermost block. *)
val shift = let val total = foldl Word.+ 0w0 [0w1, 0w2] in fn x => x + total end
