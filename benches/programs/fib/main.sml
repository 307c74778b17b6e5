(* Calls and integer arithmetic. *)
fun fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

fun main () = print (Int.toString (fib 41) ^ "\n")
val () = main ()
