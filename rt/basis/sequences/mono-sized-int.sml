(* Sequences of the other integers. *)
local structure Mono = MonoSequences (type elem = Prim.int8) in
  structure Int8Vector = Mono.Vector and Int8VectorSlice = Mono.VectorSlice
  structure Int8Array = Mono.Array and Int8ArraySlice = Mono.ArraySlice and Int8Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.int16) in
  structure Int16Vector = Mono.Vector and Int16VectorSlice = Mono.VectorSlice
  structure Int16Array = Mono.Array and Int16ArraySlice = Mono.ArraySlice and Int16Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.int32) in
  structure Int32Vector = Mono.Vector and Int32VectorSlice = Mono.VectorSlice
  structure Int32Array = Mono.Array and Int32ArraySlice = Mono.ArraySlice and Int32Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.int64) in
  structure Int64Vector = Mono.Vector and Int64VectorSlice = Mono.VectorSlice
  structure Int64Array = Mono.Array and Int64ArraySlice = Mono.ArraySlice and Int64Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.intinf) in
  structure LargeIntVector = Mono.Vector and LargeIntVectorSlice = Mono.VectorSlice
  structure LargeIntArray = Mono.Array and LargeIntArraySlice = Mono.ArraySlice and LargeIntArray2 = Mono.Array2
end

structure IntInfVector = LargeIntVector and IntInfVectorSlice = LargeIntVectorSlice
structure IntInfArray = LargeIntArray and IntInfArraySlice = LargeIntArraySlice and IntInfArray2 = LargeIntArray2
