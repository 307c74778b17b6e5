(* What the stream functors need to know about their elements. *)
signature MEDIUM =
sig
  structure PrimIO : PRIM_IO
  structure Vector : MONO_VECTOR
  structure VectorSlice : MONO_VECTOR_SLICE
  structure Array : MONO_ARRAY
  structure ArraySlice : MONO_ARRAY_SLICE
  sharing type PrimIO.elem = Vector.elem = VectorSlice.elem = Array.elem = ArraySlice.elem
  sharing type PrimIO.vector = Vector.vector = VectorSlice.vector = Array.vector = ArraySlice.vector
  sharing type PrimIO.vector_slice = VectorSlice.slice = ArraySlice.vector_slice
  sharing type PrimIO.array = Array.array = ArraySlice.array
  sharing type PrimIO.array_slice = ArraySlice.slice

  val someElem : PrimIO.elem
  (* These two need not check the index. *)
  val get : Vector.vector * int -> PrimIO.elem
  val set : Array.array * int * PrimIO.elem -> unit
  (* Whether writing the element flushes a line-buffered stream. *)
  val endsLine : PrimIO.elem -> bool
end
