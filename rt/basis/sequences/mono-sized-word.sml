(* Sequences of words that are wider than a byte. *)
local structure Mono = MonoSequences (type elem = Prim.word16) in
  structure Word16Vector = Mono.Vector and Word16VectorSlice = Mono.VectorSlice
  structure Word16Array = Mono.Array and Word16ArraySlice = Mono.ArraySlice and Word16Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.word32) in
  structure Word32Vector = Mono.Vector and Word32VectorSlice = Mono.VectorSlice
  structure Word32Array = Mono.Array and Word32ArraySlice = Mono.ArraySlice and Word32Array2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = Prim.word64) in
  structure Word64Vector = Mono.Vector and Word64VectorSlice = Mono.VectorSlice
  structure Word64Array = Mono.Array and Word64ArraySlice = Mono.ArraySlice and Word64Array2 = Mono.Array2
end

structure LargeWordVector = Word64Vector and LargeWordVectorSlice = Word64VectorSlice
structure LargeWordArray = Word64Array and LargeWordArraySlice = Word64ArraySlice and LargeWordArray2 = Word64Array2
