(* Arrays of bytes, and their slices. *)
structure Word8Array : MONO_ARRAY =
struct
  structure Common = Arrays (Word8Storage)
  open Common Word8Types

  fun length (array : array) = Prim.bytesLength (Prim.cast array)
  fun sub (array : array, i) : elem = Prim.cast (Prim.bytesSub (Prim.cast array, i))
  fun update (array : array, i, byte : elem) = Prim.bytesUpdate (Prim.cast array, i, Prim.cast byte)
end

structure Word8ArraySlice :> MONO_ARRAY_SLICE
  where type elem = Prim.word8
  where type vector = Word8Vector.vector
  where type vector_slice = Word8VectorSlice.slice
  where type array = Word8Array.array =
struct
  type vector_slice = Word8VectorSlice.slice

  structure Common =
    ArraySlices
      (structure S = Word8Storage  type 'a vector_slice = vector_slice  val vectorBase = Word8VectorSlice.base)
  open Common Word8Types

  type slice = elem slice
end
