(* Recursion half a million calls deep, which allocates on the way down and on the way back. *)
fun upto (from, to) = if from > to then [] else from :: upto (from + 1, to)

fun number (_, []) = []
  | number (i, x :: xs) = let val pair = (i, x) in pair :: number (i + 1, xs) end

fun sum [] = 0
  | sum ((i, x) :: rest) = (i mod 1000 * x + sum rest) mod 1000003

fun ackermann (0, n) = n + 1
  | ackermann (m, 0) = ackermann (m - 1, 1)
  | ackermann (m, n) = ackermann (m - 1, ackermann (m, n - 1))

fun main () =
  let fun loop (n, total) = if n = 0 then total else loop (n - 1, total + sum (number (n, upto (1, 500000))))
  in print (Int.toString (loop (10, 0)) ^ " " ^ Int.toString (ackermann (3, 10)) ^ "\n") end
val () = main ()
