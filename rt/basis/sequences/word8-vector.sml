(* Vectors of bytes, and their slices. *)
structure Word8Vector : MONO_VECTOR =
struct
  structure Common = Vectors (Word8Storage)
  open Common Word8Types

  fun length (vector : vector) = size (Prim.cast vector)
  fun sub (vector : vector, i) : elem = Prim.cast (Prim.stringSub (Prim.cast vector, i))
end

structure Word8VectorSlice :> MONO_VECTOR_SLICE
  where type elem = Prim.word8
  where type vector = Word8Vector.vector =
struct
  structure Common = VectorSlices (Word8Storage)
  open Common Word8Types

  type slice = elem slice
end
