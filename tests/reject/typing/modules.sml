structure Weak : sig val cell : 'a list ref end = struct val cell = ref [] end (*! error signature-mismatch *)
structure Narrow : sig val id : 'a -> 'a end = struct fun id x = x + 0 end (*! error signature-mismatch *)
structure Equal : sig val eq : 'a * 'a -> bool end = struct val eq = op = end (*! error signature-mismatch *)
structure Lacks : sig val size : int end = struct val sise = 1 end (*! error signature-mismatch *)
val usable = Lacks.size + 1
structure Real : sig eqtype t end = struct type t = real end (*! error signature-mismatch *)
structure More : sig datatype t = A end = struct datatype t = A | B end (*! error signature-mismatch *)
structure Value : sig exception E end = struct val E = Div end (*! error signature-mismatch *)
signature EQ = sig eqtype t end where type t = real (*! error invalid-signature *)
signature TWICE = sig type t = int end where type t = int (*! error invalid-signature *)
signature SHARE = sig type t = int type u sharing type t = u end (*! error invalid-signature *)
signature DOUBLE = sig type t include sig type t end end (*! error duplicate-name *)
structure Opaque :> sig type t val x : t end = struct type t = int val x = 1 end
val peek = Opaque.x + 1 (*! error type-mismatch *)
functor Body (type t val x : t) = struct val y = x + 1 end (*! error type-mismatch *)
structure Applied = Body (type t = int val x = 1)
val fine = Applied.y
functor New () = struct datatype t = T end
structure A = New () and B = New ()
val same = A.T = B.T (*! error type-mismatch *)
functor Needs (val x : int) = struct val y = x end
structure Wrong = Needs (val x = "x") (*! error signature-mismatch *)
structure Missing = Nowhere (*! error unbound-name *)
open Missing
val anything = Missing.x + fromMissing
