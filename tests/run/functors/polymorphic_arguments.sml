(* An argument's value may be more general than its specification, or a constructor where a value is specified. *)
functor Use (
  type t
  val wrap : real * real -> t
  val empty : t
  val pick : real * real -> real
  val same : string * string -> bool
  val none : real list
  val pair : 'a -> 'a * 'a
  val failure : real -> exn
  val measure : t -> real) =
struct
  val values = map measure (empty :: map wrap [(1.0, 2.0), pair 4.0]) @ pick (0.5, 9.0) :: none
  val agrees = same (#1 (pair "ab"), "a" ^ str #"b")
  fun fail () = raise failure 2.5
end
structure Argument = struct
  datatype 'a shape = empty | wrap of 'a * 'a
  type t = real shape
  fun pick (a, _) = a
  val same = op =
  val none = []
  fun pair x = (x, x)
  exception failure of real
  fun measure empty = 0.25 | measure (wrap (a, b)) = a + b / 8.0
end
structure A = Use (Argument)
val caught = A.fail () handle Argument.failure x => x
val () = print (String.concatWith " " (Bool.toString A.agrees :: map Real.toString (caught :: A.values)) ^ "\n")
