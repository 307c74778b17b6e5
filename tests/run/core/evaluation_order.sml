fun say (text, x) = (print (text ^ " "); x)
fun line () = print "\n"

val r = {z = say ("z", 1), a = say ("a", 2), m = say ("m", 3)}
val () = print (Int.toString (100 * #z r + 10 * #a r + #m r) ^ "\n")
val _ = say ("f", fn x => say ("body", fn y => x + y)) (say ("x", 1)) (say ("y", 2))
val () = line ()
fun curried x y z = say ("curried", x + y + z)
val _ = curried (say ("1", 1)) (say ("2", 2)) (say ("3", 3))
val () = line ()
fun staged x = (print "stage "; fn y => x + y)
val _ = staged (say ("1", 1)) (say ("2", 2))
val () = line ()
val _ = [say ("a", 1), say ("b", 2)] @ say ("c", 3) :: say ("d", [])
val _ = say ("left", 1) > say ("right", 2)
val _ = say ("p", false) andalso say ("never", true) orelse say ("q", true) orelse say ("never", true)
val () = line ()

(* A `ref` pattern reads when its own argument arrives, unless the clause has more arguments. *)
val cell = ref 1
val early = (fn ref x => fn y => x + y) cell
fun late (ref x) y = x + y
fun nested (ref x) = fn y => x + y
val (viaLate, viaNested) = (late cell, nested cell)
val () = cell := 10
val () = print (String.concatWith " " (map (fn f => Int.toString (f 0)) [early, viaLate, viaNested]) ^ "\n")

(* So does a failure to match. *)
fun both (SOME x) y = x + y
fun first (SOME x) = fn y => x + y
val () = print ((ignore (both NONE); "waits\n") handle Match => "fails\n")
val () = print ((ignore (first NONE); "waits\n") handle Match => "fails\n")

val i = ref 0
val () = while say ("test", !i < 2) andalso true do i := say ("turn", !i + 1)
val () = line ()
