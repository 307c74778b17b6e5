(* A function with no frame of its own makes a tail call whose arguments do not fit in registers. *)
fun wide (a, b, c, d, e, f, g, h) = if a = 0 then b + c + d + e + f + g + h else narrow (a - 1)
and narrow n = wide (n, 1, 2, 3, 4, 5, 6, 7)

fun reals (n, a, b, c, d, e, f, g) h i j = if n = 0 then a + b + c + d + e + f + g + h + i + j else few (n - 1)
and few n = reals (n, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0) 8.0 9.0 10.0

val () = print (Int.toString (narrow 1000000) ^ " " ^ Int.toString (round (few 1000000)) ^ "\n")
