(* The closure captures the list, whose slot can then be emptied. *)
local val all = CommandLine.arguments () in val () = OS.Process.atExit (fn () => ignore (concat all)) end
