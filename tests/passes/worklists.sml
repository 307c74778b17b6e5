(* The loop takes the first cell's fields, so a trip makes only the second. *)
fun count ([], n) = n
  | count (0w0 :: rest, n) = count (rest, n + 0w1)
  | count (x :: rest, n) = count (x - 0w1 :: x - 0w1 :: rest, n)
