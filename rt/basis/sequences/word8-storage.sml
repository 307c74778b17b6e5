(* The storage of byte vectors and byte arrays: that of characters, under new types. *)
structure Word8Vector :> sig eqtype vector end = struct type vector = string end
structure Word8Array :> sig eqtype array end = struct type array = Prim.bytes end

structure Word8Types = struct type elem = Prim.word8  open Word8Vector Word8Array end
structure Word8Storage = Storage (ByteLayout (Word8Types))
