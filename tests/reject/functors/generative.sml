(* Each application makes new types, at any depth. *)
functor Boxes (type t) = struct datatype box = Box of t end
structure A = Boxes (type t = int)
structure B = Boxes (type t = int)
val mixed = [A.Box 1, B.Box 2] (*! error type-mismatch *)
functor Sealed (type t val x : t) :> sig type u val y : u end = struct type u = t val y = x end
structure C = Sealed (type t = int val x = 1)
structure D = Sealed (type t = int val x = 1)
val revealed = C.y + 1 (*! error type-mismatch *)
val both = [C.y, D.y] (*! error type-mismatch *)
functor Twice () = struct structure L = Boxes (type t = int) structure R = Boxes (type t = int) end
structure E = Twice ()
structure F = Twice ()
val inner = [E.L.Box 1, E.R.Box 1] (*! error type-mismatch *)
val outer = [E.L.Box 1, F.L.Box 1] (*! error type-mismatch *)
