(* A body means what it meant where it was declared, and sees of its argument only what the signature shows. *)
val extra = "outer"
datatype colour = Red | Green
infix 6 ++
fun a ++ b = a - b
functor Opened (X : sig val shown : string val Blue : int end) = struct
  open X
  val text = shown ^ " " ^ extra
  fun name Red = "red" | name Green = "green"
  fun bound Blue = Blue + 1
  val difference = 10 ++ 3 ++ 2
  fun first {a, ...} = a
  val one = first {a = 1, b = 2.0}
end
val extra = "later"
infixr 6 ++
fun a ++ b = a + b
structure Argument = struct
  val shown = "inner"
  val extra = "hidden"
  datatype other = Green | Red
  val Blue = 7
end
structure A = Opened (Argument)
functor Opened () = struct val text = "another functor" end
structure B = Opened ()
val () = print (String.concatWith ", " ([A.text, A.name Red, B.text] @ map Int.toString [A.bound 1, A.difference, A.one]) ^ "\n")
