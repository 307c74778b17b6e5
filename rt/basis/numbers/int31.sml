(* Integers of 31 bits, which programs written for 32-bit compilers name. *)
structure Int31 = NarrowInt (type int = Prim.int31  val bits = 31  val least = ~0x40000000  val greatest = 0x3FFFFFFF)
