(* Int at the ends of its range. *)
fun show name f = print (name ^ " = " ^ (f () handle e => "raises " ^ exnName e) ^ "\n")
fun int name f = show name (fn () => Int.toString (f ()))
val min = valOf Int.minInt and max = valOf Int.maxInt

val () = int "minInt" (fn () => min)
val () = int "maxInt" (fn () => max)
val () = int "quot (minInt, ~1)" (fn () => Int.quot (min, ~1))
val () = int "rem (minInt, ~1)" (fn () => Int.rem (min, ~1))
val () = int "minInt div ~1" (fn () => min div ~1)
val () = int "minInt mod ~1" (fn () => min mod ~1)
val () = int "~ minInt" (fn () => ~ min)
val () = int "abs minInt" (fn () => abs min)
val () = int "maxInt + 1" (fn () => max + 1)
val () = int "minInt - 1" (fn () => min - 1)
val () = int "minInt * ~1" (fn () => min * ~1)
val () = int "2^31 * 2^31" (fn () => 0x80000000 * 0x80000000)
val () = int "2^31 * ~2^31" (fn () => 0x80000000 * ~0x80000000)
val () = int "fromLarge (maxInt + 1)" (fn () => Int.fromLarge (Int.toLarge max + 1))
val () = int "fromLarge minInt" (fn () => Int.fromLarge (Int.toLarge min))
val () =
  app (fn (name, f) =>
         app (fn (a, b) => int (Int.toString a ^ name ^ Int.toString b) (fn () => f (a, b)))
           [(7, 2), (~7, 2), (7, ~2), (~7, ~2), (1, 0)])
    [(" div ", op div), (" mod ", op mod), (" quot ", Int.quot), (" rem ", Int.rem)]
val () = app (fn r => show "fmt" (fn () => Int.fmt r min ^ " " ^ Int.fmt r 0 ^ " " ^ Int.fmt r 255))
  [StringCvt.BIN, StringCvt.OCT, StringCvt.DEC, StringCvt.HEX]
