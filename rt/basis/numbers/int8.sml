(* Integers of 8 bits. *)
structure Int8 = NarrowInt (type int = Prim.int8  val bits = 8  val least = ~0x80  val greatest = 0x7F)
