fun show items = print (String.concatWith " " items ^ "\n")
fun showArray f a = show (Array.foldr (fn (x, rest) => f x :: rest) [] a)
val fix = Real.fmt (StringCvt.FIX (SOME 1))

val scale = _import "scale" : real array * int * real -> unit;
val xs = Array.fromList [1.0, 2.5]
val () = (scale (xs, 2, 3.0); scale (Array.fromList [], 0, 1.0); showArray fix xs)

val text = CharArray.tabulate (3, fn i => chr (ord #"a" + i))
val () = ((_import "shout" : CharArray.array * int -> unit;) (text, 2); show [CharArray.vector text])
val () = show [Int.toString ((_import "strlen" : string -> int;) ("four" ^ "teen"))]

val accumulate = _import "accumulate" : Int32.int array * Int16.int vector * int -> unit;
val sums : Int32.int array = Array.fromList [1, 2, 3]
val () = (accumulate (sums, vector [10, ~20, 30], 3); showArray Int32.toString sums)

val widen = _import "widen" : Word64.word array * int array * Real32.real array -> unit;
val (wide, plain, single) = (Array.array (2, 0w1), Array.array (2, 5), Array.array (2, 1.5))
val () = widen (wide, plain, single)
val () = (showArray Word64.toString wide; showArray Int.toString plain; showArray (fix o Real32.toLarge) single)

val (exponent, whole) = (ref (0 : Int32.int), ref 0.0)
val fraction = (_import "frexp" : real * Int32.int ref -> real;) (8.0, exponent)
val rest = (_import "modf" : real * real ref -> real;) (3.5, whole)
val () = show [fix fraction, Int32.toString (!exponent), fix rest, fix (!whole)]

(* An array that is passed twice is one array. *)
val addTo = _import "add_to" : Int32.int array * Int32.int array * int -> unit;
val () = (addTo (sums, sums, 3); addTo (sums, Array.array (3, 1), 3); showArray Int32.toString sums)

(* A string result is copied, even from inside an argument. *)
val after = _import "strstr" : string * string -> string;
val () = show [after ("hay" ^ "needle" ^ "stack", "nee"), "[" ^ (_import "nothing" : unit -> string;) () ^ "]"]
