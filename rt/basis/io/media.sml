(* The two kinds of element that files hold. *)
structure TextMedium =
struct
  structure PrimIO = TextPrimIO
  structure Vector = CharVector
  structure VectorSlice = CharVectorSlice
  structure Array = CharArray
  structure ArraySlice = CharArraySlice

  val someElem : char = #"\000"
  fun endsLine (c : char) : bool = c = #"\n"
end

structure BinMedium =
struct
  structure PrimIO = BinPrimIO
  structure Vector = Word8Vector
  structure VectorSlice = Word8VectorSlice
  structure Array = Word8Array
  structure ArraySlice = Word8ArraySlice

  val someElem : Word8.word = 0w0
  fun endsLine (_ : Word8.word) : bool = false
end
