(* Arrays of characters, and their slices. *)
structure CharArray : MONO_ARRAY =
struct
  structure Common = Arrays (CharStorage)
  open Common CharTypes

  val length = Prim.bytesLength
  val sub = Prim.bytesSub
  val update = Prim.bytesUpdate
end

structure CharArraySlice :> MONO_ARRAY_SLICE
  where type elem = char
  where type vector = CharVector.vector
  where type vector_slice = CharVectorSlice.slice
  where type array = CharArray.array =
struct
  type vector_slice = CharVectorSlice.slice

  structure Common =
    ArraySlices (structure S = CharStorage  type 'a vector_slice = vector_slice  val vectorBase = CharVectorSlice.base)
  open Common CharTypes

  type slice = elem slice
end
