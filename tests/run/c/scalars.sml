fun show items = print (String.concatWith " " items ^ "\n")
val fix = Real.fmt (StringCvt.FIX (SOME 2))

val next8 = _import "next8" : Int8.int -> Int8.int;
val next16 = _import "next16" : Int16.int -> Int16.int;
val negate32 = _import "negate32" : Int32.int -> Int32.int;
val twice64 = _import "twice64" : Int64.int -> Int64.int;
val twice = _import "twice64" : int -> int;
val () = show [Int8.toString (next8 127), Int16.toString (next16 ~5), Int32.toString (negate32 7)]
val () = show (Int64.toString (twice64 ~4611686018427387904) :: map (Int.toString o twice) [~3, 4])
val () = show [Int.toString (twice 2305843009213693952) handle Overflow => "Overflow"]

val () = show [Word8.toString ((_import "flip8" : Word8.word -> Word8.word;) 0w1),
               Word16.toString ((_import "flip16" : Word16.word -> Word16.word;) 0w1),
               Word32.toString ((_import "flip32" : Word32.word -> Word32.word;) 0w1),
               Word64.toString ((_import "flip64" : Word64.word -> Word64.word;) 0w1),
               Word.toString ((_import "flip64" : word -> word;) 0w1),
               Word.toString ((_import "top_bit" : word -> word;) (Word.notb 0w0))]

val halve = _import "halve" : Real32.real -> Real32.real;
val truthy = _import "truthy" : bool -> bool;
val () = show [fix (Real32.toLarge (halve 2.5)), fix ((_import "pow" : real * real -> real;) (2.0, 0.5))]
val () = show (map (fn flag => Bool.toString (truthy flag = true)) [false, true])
val () = show [Char.toString ((_import "next_char" : char -> char;) #"\200")]
val () = show [Int32.toString (Eml.Pointer.getInt32 ((_import "address" : unit -> Eml.Pointer.t;) (), 1))]

val many = _import "many" :
  Int8.int * real * Int16.int * Real32.real * Int32.int * real * int * real * Word8.word * real
  * Int64.int * real * Int8.int * real * Int32.int * real * Real32.real * real -> real;
val () = show [fix (many (~1, 1.0, ~1, 1.0, ~1, 1.0, ~1, 1.0, 0w200, 1.0, 1, 1.0, ~1, 1.0, ~1, 1.0, 0.5, 1.0))]
