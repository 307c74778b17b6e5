(* The types that the library's structures must share, and those that must admit equality. *)
fun same (_ : 'a option, _ : 'a option) = ()
val () = same (NONE : Substring.substring option, NONE : CharVectorSlice.slice option)
val () = same (NONE : substring option, NONE : Text.CharArraySlice.vector_slice option)
val () = same (NONE : CharArray.vector option, NONE : string option)
val () = same (NONE : Word8ArraySlice.vector_slice option, NONE : Word8VectorSlice.slice option)
val () = same (NONE : Word8Array2.vector option, NONE : Word8Array.vector option)
val () = same (NONE : RealArraySlice.array option, NONE : Real64Array.array option)
val () = same (NONE : Int32Array2.vector option, NONE : Int32VectorSlice.vector option)
val () = same (NONE : LargeIntVector.elem option, NONE : IntInf.int option)
val () = same (NONE : Real32Array.elem option, NONE : Real32.real option)
val () = same (NONE : LargeWord.word option, NONE : Word64.word option)
val () = same (SOME General.LESS, Option.SOME GREATER)
val () = same (SOME IntArray2.RowMajor, SOME Array2.ColMajor)

val grid = Array2.array (1, 1, 0.5)
val bytes = Word8Array.array (1, 0w1)
val () =
  app (fn b => print (Bool.toString b ^ "\n"))
    [grid = grid, grid = Array2.array (1, 1, 0.5), bytes = bytes, bytes = Word8Array.array (1, 0w1),
     Word8Array.vector bytes = Byte.stringToBytes "\001", (valOf NONE handle Option.Option => true),
     (hd [] handle List.Empty => true), ((raise Fail "") handle General.Fail _ => true)]
val () = print (exnMessage (Fail "the reason") ^ "\n" ^ exnMessage Subscript ^ "\n")
