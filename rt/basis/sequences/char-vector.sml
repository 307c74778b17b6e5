(* Strings as vectors of characters, and their slices. *)
structure CharVector : MONO_VECTOR =
struct
  structure Common = Vectors (CharStorage)
  open Common CharTypes

  val length = Prim.stringLength
  val sub = Prim.stringSub
end

structure CharVectorSlice :> MONO_VECTOR_SLICE where type elem = char where type vector = string =
struct
  structure Common = VectorSlices (CharStorage)
  open Common CharTypes

  type slice = elem slice
end
