(* The accessors of Unsafe work, and still check their bounds. *)
fun outcome f = f () handle Subscript => "Subscript"
val reals = Unsafe.Real64Array.create 2
val chars = Unsafe.CharArray.create 1
val () = (Unsafe.Real64Array.update (reals, 1, 2.5); Unsafe.CharArray.update (chars, 0, #"c"))
val () =
  app (fn f => print (outcome f ^ "\n"))
    [ fn () => Real.toString (Real64Array.sub (reals, 1)), fn () => Real.toString (Unsafe.Real64Array.sub (reals, 2))
    , fn () => CharArray.vector chars, fn () => str (Unsafe.CharVector.sub ("ab", ~1))
    , fn () => Unsafe.Array.sub (Unsafe.Array.create (1, "a"), 0), fn () => Unsafe.Vector.sub (vector ["v"], 1) ]
