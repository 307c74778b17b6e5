(* Sequences of reals. *)
local structure Mono = MonoSequences (type elem = real) in
  structure RealVector = Mono.Vector and RealVectorSlice = Mono.VectorSlice
  structure RealArray = Mono.Array and RealArraySlice = Mono.ArraySlice and RealArray2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.real32) in
  structure Real32Vector = Mono.Vector and Real32VectorSlice = Mono.VectorSlice
  structure Real32Array = Mono.Array and Real32ArraySlice = Mono.ArraySlice and Real32Array2 = Mono.Array2
end

structure Real64Vector = RealVector and Real64VectorSlice = RealVectorSlice
structure Real64Array = RealArray and Real64ArraySlice = RealArraySlice and Real64Array2 = RealArray2

structure LargeRealVector = RealVector and LargeRealVectorSlice = RealVectorSlice
structure LargeRealArray = RealArray and LargeRealArraySlice = RealArraySlice and LargeRealArray2 = RealArray2
