(* What each scanner of whole numbers and booleans takes, and what it leaves. *)
fun show name f = print (name ^ " = " ^ (f () handle e => "raises " ^ exnName e) ^ "\n")
fun try (name, scan, toString) text =
  show (name ^ " \"" ^ String.toString text ^ "\"") (fn () =>
    case scan Substring.getc (Substring.full text) of
      NONE => "NONE"
    | SOME (x, rest) => toString x ^ " then \"" ^ Substring.string rest ^ "\"")
open StringCvt

val () = app (try ("Int DEC", Int.scan DEC, Int.toString))
  ["", "~", "+ 1", " \t\n+12x", "-0", "~007", "0x1F", "4611686018427387903", "4611686018427387904",
   "~4611686018427387904", "~4611686018427387905", "18446744073709551617", "000000000000000000000000000001"]
val () = app (try ("Int HEX", Int.scan HEX, Int.toString)) ["0x", "0xg", "~0X1f.", "fF", "0x~1", "0wx1"]
val () = app (try ("Int BIN", Int.scan BIN, Int.toString)) ["102", "2"]
val () = app (try ("Word HEX", Word.scan HEX, Word.toString))
  ["0wx1F", "0wXa", "0x1", "0wx", "0w", "~1", "+1", "7FFFFFFFFFFFFFFF", "8000000000000000"]
val () = app (try ("Word DEC", Word.scan DEC, Word.fmt DEC)) [" 0w19", "0w", "0wx1", "0x1"]
val () = app (try ("Word8 OCT", Word8.scan OCT, Word8.fmt DEC)) ["377", "400", "0w18"]
val () = app (try ("Word64 DEC", Word64.scan DEC, Word64.toString)) ["18446744073709551615", "18446744073709551616"]
val () = app (try ("Bool", Bool.scan, Bool.toString)) [" true!", "FaLsE", "tru", ""]
