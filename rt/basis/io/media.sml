(* The two kinds of element that files hold. *)
structure TextMedium =
struct
  structure PrimIO = TextPrimIO
  structure Vector = CharVector
  structure VectorSlice = CharVectorSlice
  structure Array = CharArray
  structure ArraySlice = CharArraySlice

  val someElem : char = #"\000"
  val get : string * int -> char = Prim.stringSubUnchecked
  fun set (array : Array.array, i : int, c : char) : unit = Prim.bytesUpdateUnchecked (Prim.cast array, i, c)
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
  fun get (vector : Vector.vector, i : int) : Word8.word = Prim.cast (Prim.stringSubUnchecked (Prim.cast vector, i))
  fun set (array : Array.array, i : int, byte : Word8.word) : unit =
    Prim.bytesUpdateUnchecked (Prim.cast array, i, Prim.cast byte)
  fun endsLine (_ : Word8.word) : bool = false
end
