(* The hidden slot is emptied before the call, and the exported one if the link step agrees. *)
local val all = CommandLine.arguments () in val text = concat all end
