(* Times, and dates in a zone with summer time. The clock is simulated, by time_date.c. *)
(*! env TZ=EST5EDT,M3.2.0,M11.1.0 *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
val time = Time.fromMicroseconds 12345678
val () = show ("fmt", map (fn n => try (fn () => Time.fmt n time)) [0, 1, 3, 12, ~1] @ [Time.toString (Time.fromReal ~0.25)])
val () = show ("units", map (fn f => LargeInt.toString (f (Time.- (Time.zeroTime, time)))) [Time.toSeconds, Time.toMilliseconds])
val () = show ("scan", map (fn text => getOpt (Option.map Time.toString (Time.fromString text), "NONE")) [" ~1.5s", ".25", "3", ".", "x"])
val () = show ("not finite", [try (fn () => Time.toString (Time.fromReal Real.posInf))])
val timer = Timer.startRealTimer ()
val () = OS.Process.sleep (Time.fromMilliseconds 2)
val () = show ("slept", [Bool.toString (Time.>= (Timer.checkRealTimer timer, Time.fromMilliseconds 2))])

fun date (year, month, day, hour, offset) =
  Date.date {year = year, month = month, day = day, hour = hour, minute = 4, second = 5, offset = offset}
val utc = SOME Time.zeroTime
val seconds = LargeInt.toString o Time.toSeconds o Date.toTime
val () =
  app (fn d => show (Date.toString d, [seconds d, Int.toString (Date.yearDay d)]))
    [ date (2000, Date.Feb, 30, 0, utc), date (2100, Date.Feb, 29, 0, utc), date (1970, Date.Jan, 1, ~1, utc)
    , date (2021, Date.Jan, 1, 0, SOME (Time.fromSeconds 3600)), date (2021, Date.Jan, 15, 12, NONE)
    , date (2021, Date.Jul, 15, 12, NONE) ]
val () = show ("fmt", [Date.fmt "%a %A %b %B|%c|%d %H %I %j %m %M %p %S %U %w %W %x %X %y %Y %%" (date (2023, Date.Jan, 1, 12, utc))])

(* The hour after one o'clock happens twice on this day. *)
val () =
  app (fn d => show ("local", [Date.fmt "%X %Z" d, Bool.toString (valOf (Date.isDst d)), seconds d]))
    (map (Date.fromTimeLocal o Time.fromSeconds) [1636263000, 1636266600])
val () =
  app (fn text => show ("scan", [getOpt (Option.map Date.toString (Date.fromString text), "NONE")]))
    [" Wed Mar 08 19:06:45 1995", "Wed Mar  8 19:06:45 1995", "Wed Mar 08 19:06 1995"]
