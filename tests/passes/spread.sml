(* The array holds the two reals in line, unless polymorphic code made it. *)
fun first (pairs : (real * real) array, i) = #1 (Array.sub (pairs, i))
