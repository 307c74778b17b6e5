(* Dates. Only the rules of the local time zone come from the C library; names are always in English. *)
structure Date :> DATE =
struct
  datatype weekday = Mon | Tue | Wed | Thu | Fri | Sat | Sun
  datatype month = Jan | Feb | Mar | Apr | May | Jun | Jul | Aug | Sep | Oct | Nov | Dec

  (* `clock` is what the zone's clocks show, in seconds from their start of 1970. An offset is west of UTC. *)
  type date = {clock : int, offset : Time.time option, isDst : bool option}

  exception Date

  val weekdays =
    [ (Sun, "Sunday"), (Mon, "Monday"), (Tue, "Tuesday"), (Wed, "Wednesday"), (Thu, "Thursday"), (Fri, "Friday")
    , (Sat, "Saturday") ]
  val months =
    [ (Jan, "January"), (Feb, "February"), (Mar, "March"), (Apr, "April"), (May, "May"), (Jun, "June")
    , (Jul, "July"), (Aug, "August"), (Sep, "September"), (Oct, "October"), (Nov, "November"), (Dec, "December") ]
  fun abbreviate (name : string) : string = substring (name, 0, 3)

  fun monthNumber (month : month) : int =
    case month of
      Jan => 0 | Feb => 1 | Mar => 2 | Apr => 3 | May => 4 | Jun => 5
    | Jul => 6 | Aug => 7 | Sep => 8 | Oct => 9 | Nov => 10 | Dec => 11

  val secondsPerDay = 86400

  fun days (date : date) : int = #clock date div secondsPerDay
  val civil = Calendar.fromDays o days
  fun monthEntry date = List.nth (months, #month (civil date))
  fun weekdayEntry date = List.nth (weekdays, Calendar.weekday (days date))

  fun year date = #year (civil date)
  fun month date = #1 (monthEntry date)
  fun day date = #day (civil date)
  fun hour (date : date) = #clock date div 3600 mod 24
  fun minute (date : date) = #clock date div 60 mod 60
  fun second (date : date) = #clock date mod 60
  fun weekDay date = #1 (weekdayEntry date)
  fun yearDay date = days date - Calendar.toDays {year = year date, month = 0, day = 1}
  fun offset (date : date) = #offset date
  fun isDst (date : date) = #isDst date
  fun compare (a : date, b : date) = Int.compare (#clock a, #clock b)

  fun date {year, month, day, hour, minute, second, offset} =
    let
      val wholeDays = case offset of SOME west => IntInf.quot (Time.toSeconds west, 86400) | NONE => 0
      val days = Calendar.toDays {year = year, month = monthNumber month, day = day} + Int.fromLarge wholeDays
    in
      { clock = ((days * 24 + hour) * 60 + minute) * 60 + second
      , offset = Option.map (fn west => Time.- (west, Time.fromSeconds (wholeDays * 86400))) offset
      , isDst = NONE }
    end
    handle Overflow => raise Date

  val zoneReply = _import "eml_os_zone_at" runtime : int -> SysCall.reply;
  val localZoneName = _import "eml_os_zone_name" runtime : int -> string;

  fun zoneAt (moment : int) : {east : int, isDst : bool} =
    let val (east, summer) : int * int = SysCall.object (zoneReply moment) handle SysCall.SysErr _ => raise Date
    in {east = east, isDst = summer > 0}
    end

  fun toMoment (time : Time.time) : int =
    Int.fromLarge (Time.toNanoseconds time div 1000000000) handle Overflow => raise Date
  fun seconds (n : int) : Time.time = Time.fromSeconds (Int.toLarge n)

  fun localOffset () = seconds (~(#east (zoneAt (toMoment (Time.now ())))))
  fun fromTimeUniv time = {clock = toMoment time, offset = SOME Time.zeroTime, isDst = SOME false}
  fun fromTimeLocal time =
    let val {east, isDst} = zoneAt (toMoment time)
    in {clock = toMoment time + east, offset = NONE, isDst = SOME isDst}
    end

  (* Near a change of the clocks, a reading may occur twice or never. The earlier rule wins unless only the later
     one fits. *)
  fun localMoment ({clock, isDst, ...} : date) : int =
    let
      val earlier = zoneAt (clock - secondsPerDay)
      val later = zoneAt (clock + secondsPerDay)
      fun fits zone = zoneAt (clock - #east zone) = zone andalso isDst <> SOME (not (#isDst zone))
    in
      clock - #east (if fits later andalso not (fits earlier) then later else earlier)
    end
    handle Overflow => raise Date

  fun toTime (date : date) =
    case #offset date of
      SOME west => Time.+ (seconds (#clock date), west)
    | NONE => seconds (localMoment date)

  fun padded (width : int, n : int) : string = StringCvt.padLeft #"0" width (Int.toString n)

  fun zoneName (date : date) : string =
    case Option.map (fn west => Int.fromLarge (Time.toSeconds west)) (#offset date) of
      NONE => localZoneName (localMoment date)
    | SOME 0 => "UTC"
    | SOME west => (if west > 0 then "-" else "+") ^ padded (2, abs west div 3600) ^ padded (2, abs west div 60 mod 60)

  (* The days before the year's first `firstDay` are in week 0. *)
  fun week (date : date, firstDay : int) : int =
    (yearDay date + 7 - (Calendar.weekday (days date) - firstDay) mod 7) div 7

  fun fmt format date =
    let
      fun expand (#"%" :: c :: rest) = directive (date, c) :: expand rest
        | expand (c :: rest) = str c :: expand rest
        | expand [] = []
    in
      String.concat (expand (explode format))
    end
  and directive (date : date, c : char) : string =
    case c of
      #"a" => abbreviate (#2 (weekdayEntry date))
    | #"A" => #2 (weekdayEntry date)
    | #"b" => abbreviate (#2 (monthEntry date))
    | #"B" => #2 (monthEntry date)
    | #"c" => fmt "%a %b " date ^ StringCvt.padLeft #" " 2 (Int.toString (day date)) ^ fmt " %X %Y" date
    | #"d" => padded (2, day date)
    | #"H" => padded (2, hour date)
    | #"I" => padded (2, (hour date + 11) mod 12 + 1)
    | #"j" => padded (3, yearDay date + 1)
    | #"m" => padded (2, #month (civil date) + 1)
    | #"M" => padded (2, minute date)
    | #"p" => if hour date < 12 then "AM" else "PM"
    | #"S" => padded (2, second date)
    | #"U" => padded (2, week (date, 0))
    | #"w" => Int.toString (Calendar.weekday (days date))
    | #"W" => padded (2, week (date, 1))
    | #"x" => fmt "%m/%d/%y" date
    | #"X" => fmt "%H:%M:%S" date
    | #"y" => padded (2, year date mod 100)
    | #"Y" => Int.toString (year date)
    | #"Z" => zoneName date
    | _ => str c

  fun toString date = fmt "%a %b %d %X " date ^ (if year date < 0 then fmt "%Y" date else padded (4, year date))

  (* Reads the 24 characters of `toString`. The day may be padded with a space, as C pads it. *)
  fun scan getc source =
    let
      exception Mismatch
      val rest = ref (StringCvt.skipWS getc source)
      fun next () = case getc (!rest) of SOME (c, after) => (rest := after; c) | NONE => raise Mismatch
      fun followedBy c value = if next () = c then value else raise Mismatch
      fun digit c = if Char.isDigit c then ord c - ord #"0" else raise Mismatch
      fun twoDigits first = 10 * digit first + digit (next ())
      fun number () = twoDigits (next ())
      fun name table =
        let val found = implode [next (), next (), next ()]
        in
          case List.find (fn (_, name) => abbreviate name = found) table of
            SOME (value, _) => value
          | NONE => raise Mismatch
        end
    in
      let
        val _ = followedBy #" " (name weekdays)
        val month = followedBy #" " (name months)
        val day = followedBy #" " (twoDigits (case next () of #" " => #"0" | c => c))
        val hour = followedBy #":" (number ())
        val minute = followedBy #":" (number ())
        val second = followedBy #" " (number ())
        val year = 100 * number () + number ()
      in
        SOME
          ( date {year = year, month = month, day = day, hour = hour, minute = minute, second = second, offset = NONE}
          , !rest )
      end
      handle Mismatch => NONE
    end

  fun fromString text = StringCvt.scanString scan text
end
