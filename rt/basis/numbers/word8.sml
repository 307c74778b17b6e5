(* Words of 8 bits. *)
structure Word8 = NarrowWord (type word = Prim.word8  val wordSize = 8  val mask = 0wxFF)
