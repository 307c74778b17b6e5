(* The polymorphic sequences seen at one type of element. This makes no new code. *)
functor MonoArray2 (type elem) : MONO_ARRAY2 =
struct
  type elem = elem
  type vector = elem vector
  open Array2
  type region = elem region
  type array = elem array
end

functor MonoSequences (type elem) =
struct
  structure Types = struct type elem = elem  type vector = elem vector  type array = elem array end

  structure Vector : MONO_VECTOR = struct open Vector Types end
  structure Array : MONO_ARRAY = struct open Array Types end
  structure Array2 = MonoArray2 (type elem = elem)

  structure VectorSlice : MONO_VECTOR_SLICE = struct open VectorSlice Types  type slice = elem slice end

  structure ArraySlice : MONO_ARRAY_SLICE =
  struct
    open ArraySlice Types
    type slice = elem slice
    type vector_slice = VectorSlice.slice
  end
end

(* Rows and columns are given as another kind of vector. *)
functor PackedArray2 (Packed : MONO_VECTOR) : MONO_ARRAY2 =
struct
  structure Unpacked = MonoArray2 (type elem = Packed.elem)
  open Unpacked

  type vector = Packed.vector

  fun pack vector = Packed.tabulate (Vector.length vector, fn i => Vector.sub (vector, i))
  fun row (array, i) = pack (Unpacked.row (array, i))
  fun column (array, j) = pack (Unpacked.column (array, j))
end
