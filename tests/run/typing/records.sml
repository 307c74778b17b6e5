(* Flexible records are resolved by any later use in their context, and may be polymorphic in their fields. *)
fun first r = #1 r
val () = print (first ("a", 1) ^ Int.toString (first (2, true)) ^ "\n")
fun nested r = #x (#y r) + 1
val () = print (Int.toString (nested {y = {x = 1, z = ()}, w = 2.0}) ^ "\n")
fun same (r as {a, ...}) = r = {a = a, b = 2}
val () = print (Bool.toString (same {b = 2, a = "a"}) ^ "\n")

(* The signature is such a use, for overloading too. *)
structure S : sig val width : {width : real, height : real} -> real val twice : real -> real end = struct
  fun width r = #width r
  fun twice x = x + x
end
val () = print (Int.toString (round (S.twice (S.width {width = 1.5, height = 0.0}))) ^ "\n")

(* Fields are evaluated as written, and numeric labels are ordered as numbers. *)
val {10 = ten, 9 = nine, ...} = {b = print "b", 10 = (print "10"; 10), 9 = (print "9\n"; 9)}
val () = print (Int.toString (ten - nine) ^ "\n")
