(*! exit 1 *)
(*! stderr uncaught exception Io *)
(*! stderr no-such-file *)
(*! stderr raised at uncaught_in_basis.sml:7 *)
fun first name =
  let
    val stream = TextIO.openIn name
  in
    TextIO.inputLine stream
  end
val _ = first "no-such-file"
