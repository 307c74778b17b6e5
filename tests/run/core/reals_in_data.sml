(* A real is flat in some places and boxed in others; code that does not know its type must see no difference. *)
fun show xs = print (String.concatWith " " (map (Real.fmt (StringCvt.FIX (SOME 1))) xs) ^ "\n")
fun swap (a, i, j) = let val x = Array.sub (a, i) in Array.update (a, i, Array.sub (a, j)); Array.update (a, j, x) end
val hidden = ref swap : (real array * int * int -> unit) ref
val a = Array.tabulate (3, fn i => real i + 0.5)
val () = (!hidden (a, 0, 2); Array.update (a, 1, Array.sub (a, 1) * 2.0); show (Array.foldr op :: [] a))
val () = show (Vector.foldr op :: [] (Vector.map (fn x => x + 1.0) (Array.vector a)))

structure Hidden :> sig type t val make : real -> t val read : t -> real datatype box = Box of t * int end =
struct type t = real fun make x = x fun read x = x datatype box = Box of t * int end
datatype outer = Outer of Hidden.t * real | Single of real
val hiddens = Array.array (2, Hidden.make 1.5)
val () = Array.update (hiddens, 1, Hidden.make 2.5)
val Hidden.Box (x, _) = Hidden.Box (Array.sub (hiddens, 1), 0)
fun total (Outer (h, y)) = Hidden.read h + y | total (Single y) = y
val () = show (map total [Outer (x, 1.0), Outer (Array.sub (hiddens, 0), 2.0), Single 9.0])

datatype 'a pair = Pair of 'a * 'a | Neither
fun flip (Pair (x, y)) = Pair (y, x) | flip Neither = Neither
val Pair (p, q) = flip (Pair (1.0, 2.0 + total (Single 1.0)))
val cell = ref p
val () = (cell := !cell + q; show [p, q, !cell])

(* Only the first 24 fields of an object can be flat. *)
type r = real
datatype many = None | Many of r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r * r
fun many x = Many (x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x + 1.0, x + 2.0, x + 3.0)
val () = app (fn Many all => show [#1 all, #24 all, #25 all, #26 all] | None => ()) (map many [1.0, 10.0])
