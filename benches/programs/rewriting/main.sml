(* Peano arithmetic and symbolic derivatives by term rewriting. *)
open Term

val (x, y, z) = (Var 0, Var 1, Var 2)
val zero = App ("zero", [])
val unknown = App ("unknown", [])
fun succ a = App ("succ", [a])
fun plus (a, b) = App ("plus", [a, b])
fun times (a, b) = App ("times", [a, b])
fun factorial a = App ("factorial", [a])
fun derive a = App ("derive", [a])
fun number n = if n = 0 then zero else succ (number (n - 1))

val arithmetic =
  [ (plus (zero, x), x), (plus (succ x, y), succ (plus (x, y)))
  , (times (zero, x), zero), (times (succ x, y), plus (y, times (x, y)))
  , (factorial zero, succ zero), (factorial (succ x), times (succ x, factorial x)) ]

val calculus =
  [ (derive unknown, succ zero), (derive zero, zero), (derive (succ x), derive x)
  , (derive (plus (x, y)), plus (derive x, derive y))
  , (derive (times (x, y)), plus (times (derive x, y), times (x, derive y)))
  , (plus (x, zero), x), (times (x, zero), zero), (times (x, succ zero), x)
  , (plus (x, x), App ("double", [x])), (times (plus (x, y), z), plus (times (x, z), times (y, z))) ]
  @ arithmetic

fun polynomial n = if n = 0 then unknown else times (plus (unknown, number n), polynomial (n - 1))

fun main () =
  let
    fun round () =
      size (normalise arithmetic (factorial (number 7))) + size (normalise calculus (derive (derive (polynomial 4))))
    fun loop (n, sum) = if n = 0 then sum else loop (n - 1, sum + round ())
  in
    print (Int.toString (loop (500, 0)) ^ "\n")
  end
val () = main ()
