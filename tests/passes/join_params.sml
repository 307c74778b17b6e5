(* The loop passes a real without its box, as its type allows. *)
fun grow (x, 0) = x > 1.0 | grow (x, n) = grow (x + x, n - 1)
