(* Escape sequences, read and written, of Standard ML and of C. *)
fun show name f = print (name ^ " = " ^ (f () handle e => "raises " ^ exnName e) ^ "\n")
fun codes s = "[" ^ String.concatWith " " (map (Int.toString o ord) (explode s)) ^ "]"
fun scanned (name, scan) text =
  show (name ^ " " ^ String.toString text) (fn () =>
    case scan Substring.getc (Substring.full text) of
      NONE => "NONE"
    | SOME (s, rest) => codes s ^ ", " ^ Int.toString (Substring.size rest) ^ " left")
fun scanChar getc s = Option.map (fn (c, rest) => (str c, rest)) (Char.scan getc s)

val () = app (scanned ("Char.scan", scanChar))
  ["", "ab", "\n", "\200", "\\", "\\a", "\\v", "\\\\", "\\\"", "\\^@", "\\^_", "\\^a", "\\065", "\\65", "\\2559",
   "\\256", "\\u0041", "\\u00fF", "\\u0100", "\\u41", "\\q", "\\ \n\t\\a", "\\ \\\\ \\\\n", "a\\ \\b", "\\ \\", "\\ a"]
val () = app (scanned ("String.scan", String.scan))
  ["", "a\\tb\\^A\\255", "\\q", "a\\q", "a\^D", "\^D", "a\\ \\\\q", "\\ \\", "\\ \\\^D", "\\ a", "a\\\n  \\b"]
val () =
  app (fn text => show ("fromCString " ^ text) (fn () => case String.fromCString text of NONE => "NONE" | SOME s => codes s))
    ["\\?\\'\\\"'", "\\0", "\\18", "\\1011", "\\377", "\\400", "\\x41g", "\\x0000041", "\\x100", "\\x", "a\\q"]

val sample = "\000\007\b\t\n\011\012\r\027 \"'?\\~\127\128\255"
val () = show "toString" (fn () => String.toString sample)
val () = show "toCString" (fn () => String.toCString sample)
val every = CharVector.tabulate (256, chr)
val () = show "both read back" (fn () =>
  Bool.toString (String.fromString (String.toString every) = SOME every
                 andalso String.fromCString (String.toCString every) = SOME every))
