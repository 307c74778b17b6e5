(* Ten million frames, each with a root, and collections on the way down and on the way back. *)
(*! stress 20000 *)
fun down 0 = []
  | down n = let val cell = ref n in cell :: down (n - 1) end

val () = print (Int.toString (foldl (fn (cell, sum) => sum + !cell) 0 (down 10000000)) ^ "\n")
