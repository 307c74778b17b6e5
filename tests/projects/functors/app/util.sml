(* Its names come from an `open`, so its text does not show them. *)
open Show
val offset = 1000
