(* The types that signatures name through structures which are defined later, and which then shadow these. *)
structure Char = struct type char = char end
structure String = struct type string = string end
structure Int = struct type int = int end
structure LargeInt = struct type int = Prim.intinf end
structure Word = struct type word = word end
structure LargeWord = struct type word = Prim.word64 end
