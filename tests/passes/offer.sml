(* A hidden function that is inlined everywhere goes. *)
local fun double x = x + x in fun quadruple x = double (double x) end
