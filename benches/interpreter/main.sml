(* Interprets a program that adds up the lengths of Collatz sequences. *)
open Language

val (start, n, steps) = (0, 1, 2)
fun increment slot = Set (slot, Add (Get slot, Num 1))

val step = If (Mod (Get n, Num 2), Set (n, Add (Mul (Get n, Num 3), Num 1)), Set (n, Div (Get n, Num 2)))
val sequence = Seq (Set (n, Get start), While (Less (Num 1, Get n), Seq (step, increment steps)))
val program = Seq (While (Less (Get start, Num 150000), Seq (increment start, sequence)), Get steps)

val () = print (Int.toString (eval (program, Array.array (3, 0))) ^ "\n")
