(* Words of 32 bits. *)
structure Word32 = NarrowWord (type word = Prim.word32  val wordSize = 32  val mask = 0wxFFFFFFFF)
