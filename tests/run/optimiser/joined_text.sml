(* The runtime's answer to `concat` is a string or a number, and a whole program goes on to copy it as bytes. *)
val count = 3 + length (CommandLine.arguments ())
val () = print (concat [Int.toString count, " parts", "\n"])
