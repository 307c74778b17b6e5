(* Integers of 16 bits. *)
structure Int16 = NarrowInt (type int = Prim.int16  val bits = 16  val least = ~0x8000  val greatest = 0x7FFF)
