(* Old data that stays in place points at newer data that moves, and raw fields that look like pointers stay as
   they are. *)
(*! stress 3000 *)
datatype node = Node of {bits : Word64.word, weight : real, next : int list ref}

val count = 60000
fun bitsOf i = Word64.+ (0wx205000000000, Word64.fromInt (8 * i))
val nodes = Vector.tabulate (count, fn i => Node {bits = bitsOf i, weight = real i, next = ref []})

fun refill round =
  Vector.appi (fn (i, Node {next, ...}) => if i mod 7 = round mod 7 then next := List.tabulate (6, fn j => i + j) else ()) nodes
val () = app refill (List.tabulate (30, fn round => round))

fun intact (i, Node {bits, weight, next}, ok) =
  ok andalso bits = bitsOf i andalso Real.== (weight, real i) andalso !next = List.tabulate (6, fn j => i + j)
val () = print (Bool.toString (Vector.foldli intact true nodes) ^ "\n")
