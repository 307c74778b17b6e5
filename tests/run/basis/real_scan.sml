(* Reading reals, and what is left unread. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun scan text =
  case Real.scan Substring.getc (Substring.full text) of
    SOME (x, rest) => Real.fmt StringCvt.EXACT x ^ "|" ^ Substring.string rest
  | NONE => "NONE"
val () = show ("numbers", map scan [" \n+12.50x", "-.5e+1", "~0", "1.", "1.e2", "1e", "1E~", "007E-2", "1.5.5"])
val () = show ("names", map scan ["INFINITY", "-infinit", "NaNa", "in", ".", "", "~", "e5"])
val () = show ("range", map scan ["1E309", "~1E~400", "1E99999999999999999999", "0E99999999999999999999", "2.5E~324"])
val () = show ("halfway", map scan ["9007199254740993", "9007199254740993.0000000000000000000001"])
val () = show ("decimal", map (IEEEReal.toString o valOf o IEEEReal.fromString) ["00120.0300", "0.00500e1", "~0.0", "~inf"])
val {class, sign, digits, exp} = Real.toDecimal ~0.0125
val () = show ("toDecimal", [Bool.toString (class = IEEEReal.NORMAL), Bool.toString sign, concat (map Int.toString digits), Int.toString exp])
fun fromDigits digits =
  case Real.fromDecimal {class = IEEEReal.NORMAL, sign = false, digits = digits, exp = 1} of
    SOME x => Real.toString x
  | NONE => "NONE"
val () = show ("fromDecimal", map fromDigits [[0, 2, 5], [], [1, 10], [~1]])
