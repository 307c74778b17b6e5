(* A datatype's equality is settled in the body. *)
functor Boxed (type 'a t type item) = struct
  datatype box = Box of int t
  datatype 'a pair = Pair of 'a * item
  type same = item
  datatype cell = Cell of item ref
end
functor Outer (eqtype item) = Boxed (type 'a t = 'a list type item = item)
structure A = Outer (type item = int)
val box = A.Box [] = A.Box [] (*! error type-mismatch *)
val pair = A.Pair (1, 1) = A.Pair (1, 1) (*! error type-mismatch *)
val fine = (1 : A.same) = 1 andalso A.Cell (ref 1) = A.Cell (ref 1)
structure B : sig eqtype box end = A (*! error signature-mismatch *)
