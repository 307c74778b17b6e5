(* Readers and writers of bytes on file descriptors. *)
structure BinReader = FileReader (BinMedium)
structure BinWriter = FileWriter (BinMedium)
