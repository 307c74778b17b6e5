(* Each evaluation of an exception declaration has its own payload type, even when one copy of the code runs them all. *)
fun 'a embedding () = let exception E of 'a in (E, fn E x => SOME x | _ => NONE) end
val (ofReal, toReal : exn -> real option) = embedding ()
val (ofPair, toPair : exn -> (real * real) option) = embedding ()
val (ofInt, toInt : exn -> int option) = embedding ()
val (ofFunction, toFunction : exn -> (int * int -> int) option) = embedding ()
fun measure e =
  case (toReal e, toPair e, toInt e, toFunction e) of
    (SOME x, _, _, _) => round (x * 2.0)
  | (_, SOME (x, y), _, _) => round (x + y)
  | (_, _, SOME n, _) => n
  | (_, _, _, SOME f) => f (3, 4)
  | _ => ~1
fun count (_, 0) = 0 | count (n, k) = measure (ofInt n) + count (n, k - 1)
val () = print (String.concatWith " " (map Int.toString (count (5, 2) :: map measure [ofReal 1.5, ofPair (1.0, 3.0), ofInt 7, ofFunction op*, Div])) ^ "\n")
