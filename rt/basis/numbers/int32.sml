(* Integers of 32 bits. *)
structure Int32 = NarrowInt (type int = Prim.int32  val bits = 32  val least = ~0x80000000  val greatest = 0x7FFFFFFF)
