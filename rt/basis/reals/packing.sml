(* Builds a PACK_REAL from the PACK_WORD of the same size and order. *)
structure Real64Bits =
struct
  type real = real
  val toWord : real -> LargeWord.word = Prim.realToBits
  val fromWord : LargeWord.word -> real = Prim.realFromBits
end

structure Real32Bits =
struct
  type real = Prim.real32
  fun toWord (x : real) : LargeWord.word = Word32.toLarge (Prim.real32ToBits x)
  fun fromWord (bits : LargeWord.word) : real = Prim.real32FromBits (Word32.fromLarge bits)
end

functor PackReal
  (structure Bits : sig type real val toWord : real -> LargeWord.word val fromWord : LargeWord.word -> real end
   structure Pack : PACK_WORD) =
struct
  type real = Bits.real

  val bytesPerElem : int = Pack.bytesPerElem
  val isBigEndian : bool = Pack.isBigEndian

  fun subVec (vector : Word8Vector.vector, i : int) : real = Bits.fromWord (Pack.subVec (vector, i))
  fun subArr (array : Word8Array.array, i : int) : real = Bits.fromWord (Pack.subArr (array, i))
  fun update (array : Word8Array.array, i : int, x : real) : unit = Pack.update (array, i, Bits.toWord x)

  fun fromBytes (vector : Word8Vector.vector) : real = subVec (vector, 0)
  fun toBytes (x : real) : Word8Vector.vector =
    let val array = Word8Array.array (bytesPerElem, 0w0) in update (array, 0, x); Word8Array.vector array end
end
