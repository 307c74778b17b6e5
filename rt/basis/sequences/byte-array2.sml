(* Two-dimensional arrays of characters and of bytes, whose rows and columns are packed vectors. *)
structure CharArray2 = PackedArray2 (CharVector)
structure Word8Array2 = PackedArray2 (Word8Vector)
