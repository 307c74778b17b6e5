(* Readers and writers of characters. *)
structure TextPrimIO =
  PrimIO
    (structure Vector = CharVector
     structure VectorSlice = CharVectorSlice
     structure Array = CharArray
     structure ArraySlice = CharArraySlice
     val someElem : Char.char = #"\000"
     type pos = Position.int
     val compare = Position.compare)
