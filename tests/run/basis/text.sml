(* Characters, strings and substrings. *)
fun show name f = print (name ^ " = " ^ (f () handle e => "raises " ^ exnName e) ^ "\n")
fun list items = "[" ^ String.concatWith "|" items ^ "]"
fun pair (a, b) = list [Substring.string a, Substring.string b]
fun order r = case r of LESS => "<" | EQUAL => "=" | GREATER => ">"
val ascii = List.tabulate (256, chr)

val () = show "classes" (fn () =>
  list (map (fn test => Int.toString (length (List.filter test ascii)))
    let open Char in [isAscii, isAlpha, isAlphaNum, isCntrl, isDigit, isGraph, isHexDigit, isLower, isPrint, isPunct, isSpace, isUpper] end))
val () = show "cases" (fn () => String.map Char.toUpper "@az[`AZ{" ^ String.map Char.toLower "@az[`AZ{")
val () = show "succ maxChar" (fn () => str (Char.succ Char.maxChar))
val () = show "pred minChar" (fn () => str (Char.pred Char.minChar))
val () = show "tokens" (fn () => list (String.tokens (fn c => c = #",") ",a,,bc,"))
val () = show "fields" (fn () => list (String.fields (fn c => c = #",") ",a,,bc,"))
val () = show "fields of nothing" (fn () => Int.toString (length (String.fields Char.isSpace "")))
val () = show "translate" (fn () => String.translate (fn #"a" => "" | c => implode [c, c]) "banana")
val () = show "compare" (fn () => concat (map (order o String.compare) [("", ""), ("a", "ab"), ("b", "ab"), ("\200", "a"), ("a\000b", "a\000c")]))
val () = show "searches" (fn () =>
  list (map (fn s => concat (map (fn f => if f s "abcab" then "y" else "n") [String.isPrefix, String.isSubstring, String.isSuffix]))
    ["", "ab", "ca", "cab", "abcabc"]))
val () = show "pad" (fn () => list [StringCvt.padLeft #"." 4 "ab", StringCvt.padRight #"." 4 "ab", StringCvt.padLeft #"." ~1 "ab"])

val ss = Substring.substring ("<<12ab34>>", 2, 6)
val () = show "splitl" (fn () => pair (Substring.splitl Char.isDigit ss))
val () = show "splitr" (fn () => pair (Substring.splitr Char.isDigit ss))
val () = show "take and drop" (fn () =>
  list (map (fn f => Substring.string (f Char.isDigit ss)) [Substring.takel, Substring.dropl, Substring.taker, Substring.dropr]))
val () = show "position" (fn () => list (map (fn s => pair (Substring.position s ss)) ["b3", "4>", ""]))
val () = show "trim" (fn () => list (map (fn f => Substring.string (f ss)) [Substring.triml 2, Substring.trimr 2, Substring.triml 9]))
val () = show "triml ~1" (fn () => (Substring.triml ~1; "no exception"))
val () = show "span" (fn () => Substring.string (Substring.span (Substring.triml 1 ss, Substring.trimr 1 ss)))
val () = show "span backwards" (fn () => Substring.string (Substring.span (Substring.triml 5 ss, Substring.trimr 5 ss)))
val () = show "concatWith" (fn () => Substring.concatWith ", " (Substring.tokens Char.isAlpha ss))
val () = show "packString" (fn () =>
  let val bytes = Word8Array.array (8, Byte.charToByte #"_")
  in Byte.packString (bytes, 1, ss); Byte.unpackString (Word8ArraySlice.full bytes) end)
