(* Words of 31 bits, which programs written for 32-bit compilers name. *)
structure Word31 = NarrowWord (type word = Prim.word31  val wordSize = 31  val mask = 0wx7FFFFFFF)
