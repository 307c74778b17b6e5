(* The worker takes a raw real. *)
fun power (x : real, 0) = x | power (x, n) = x * power (x, n - 1)
