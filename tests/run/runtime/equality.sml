(* Equality at a type that is not known where it is used. *)
(*! stress 10000 *)
datatype t = Leaf | Wide of Int64.int * t | Left of t * int | Cell of int ref | Text of string | Many of t vector

val table : (''a * ''a -> bool) list -> ''a * ''a -> bool = fn tests => hd tests
fun equal pair = table [op =] pair
fun show results = print (String.concatWith " " (map Bool.toString results) ^ "\n")

fun long last = List.tabulate (1000000, fn i => if i = 999999 then last else i)
fun leaning (0, tree) = tree
  | leaning (n, tree) = leaning (n - 1, Left (tree, n))
val () = show [equal (long 1, long 1), equal (long 1, long 2)]
val () = show [equal (leaning (500000, Leaf), leaning (500000, Leaf)), equal (leaning (500000, Leaf), leaning (500000, Text ""))]

val cell = ref 1
val () = show [equal (Cell cell, Cell cell), equal (Cell cell, Cell (ref 1))]
val () = show [equal (Wide (Int64.fromInt 4096, Leaf), Wide (4096, Leaf)), equal (Wide (4096, Leaf), Wide (8192, Leaf))]
val () = show [equal (Text ("abcdefg" ^ "h"), Text "abcdefgh"), equal (Text "abcdefgh", Text "abcdefgi")]
val () = show [equal (Many (vector []), Many (vector [])), equal (Many (vector [Leaf]), Many (vector [Leaf, Leaf]))]
val empty : int array = Array.fromList []
val () = show [equal (empty, empty), equal (empty, Array.fromList [])]
