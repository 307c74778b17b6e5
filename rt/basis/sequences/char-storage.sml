(* The storage of strings and character arrays. *)
structure CharTypes = struct type elem = char  type vector = string  type array = Prim.bytes end
structure CharStorage = Storage (ByteLayout (CharTypes))
