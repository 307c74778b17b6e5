(* Sequences of booleans and of the default integers and words. *)
local structure Mono = MonoSequences (type elem = bool) in
  structure BoolVector = Mono.Vector and BoolVectorSlice = Mono.VectorSlice
  structure BoolArray = Mono.Array and BoolArraySlice = Mono.ArraySlice and BoolArray2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = int) in
  structure IntVector = Mono.Vector and IntVectorSlice = Mono.VectorSlice
  structure IntArray = Mono.Array and IntArraySlice = Mono.ArraySlice and IntArray2 = Mono.Array2
end

local structure Mono = MonoSequences (type elem = word) in
  structure WordVector = Mono.Vector and WordVectorSlice = Mono.VectorSlice
  structure WordArray = Mono.Array and WordArraySlice = Mono.ArraySlice and WordArray2 = Mono.Array2
end
