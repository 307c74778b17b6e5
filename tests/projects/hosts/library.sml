fun numerals 0 = [] | numerals n = let val text = Int.toString n in text :: numerals (n - 1) end
val kept = numerals 1000
fun total texts = foldl (fn (text, sum) => size text + sum) 0 texts
fun descend 0 = 0 | descend n = 1 + descend (n - 1) div 2

val () = (_export "digits" : (int -> int) -> unit;) (fn n => total (numerals n) + total kept)
val () = (_export "descend" : (int -> int) -> unit;) descend
val () = (_export "numeral" : (int -> string list) -> unit;) numerals
val () = OS.Process.atExit (fn () => print "exit action\n")
