(* Words of 16 bits. *)
structure Word16 = NarrowWord (type word = Prim.word16  val wordSize = 16  val mask = 0wxFFFF)
