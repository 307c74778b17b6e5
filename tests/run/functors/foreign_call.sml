(* Each application of a body may call C. *)
functor Absolute (val x : Int32.int) = struct val y = (_import "abs" : Int32.int -> Int32.int;) x end
structure A = Absolute (val x : Int32.int = ~3)
structure B = Absolute (val x : Int32.int = ~4)
val () = print (Int32.toString (A.y + B.y) ^ "\n")
