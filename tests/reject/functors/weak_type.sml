(* All applications share the body's one undetermined type. *)
functor Weak () = struct val cell = ref [] end
structure A = Weak ()
structure B = Weak ()
val () = A.cell := [1]
val () = B.cell := ["one"] (*! error type-mismatch *)
