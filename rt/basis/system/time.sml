(* Moments and durations, as any whole number of nanoseconds. *)
signature TIME =
sig
  eqtype time

  exception Time

  val zeroTime : time
  val now : unit -> time

  val fromReal : LargeReal.real -> time
  val toReal : time -> LargeReal.real
  val toSeconds : time -> LargeInt.int
  val toMilliseconds : time -> LargeInt.int
  val toMicroseconds : time -> LargeInt.int
  val toNanoseconds : time -> LargeInt.int
  val fromSeconds : LargeInt.int -> time
  val fromMilliseconds : LargeInt.int -> time
  val fromMicroseconds : LargeInt.int -> time
  val fromNanoseconds : LargeInt.int -> time

  val + : time * time -> time
  val - : time * time -> time
  val compare : time * time -> order
  val < : time * time -> bool
  val <= : time * time -> bool
  val > : time * time -> bool
  val >= : time * time -> bool

  val fmt : int -> time -> string
  val toString : time -> string
  val scan : (char, 'a) StringCvt.reader -> (time, 'a) StringCvt.reader
  val fromString : string -> time option
end

structure Time :> TIME =
struct
  type time = IntInf.int

  exception Time

  val clock = _import "eml_os_now" : unit -> int;

  val second : time = 1000000000
  val places = 9

  val zeroTime : time = 0
  fun now () = Int.toLarge (clock ())

  fun fromReal x =
    if Real.isFinite x then
      let val {whole, frac} = Real.split x
      in Real.toLargeInt IEEEReal.TO_ZERO whole * second + Int.toLarge (round (frac * 1E9))
      end
    else raise Time
  fun toReal time = Real.fromLargeInt time / 1E9

  fun toSeconds time = IntInf.quot (time, second)
  fun toMilliseconds time = IntInf.quot (time, 1000000)
  fun toMicroseconds time = IntInf.quot (time, 1000)
  fun toNanoseconds (time : time) = time
  fun fromSeconds n = n * second
  fun fromMilliseconds n : time = n * 1000000
  fun fromMicroseconds n : time = n * 1000
  fun fromNanoseconds (n : time) = n

  (* Of a number that is not negative. Ties go to the even quotient. *)
  fun roundedQuotient (n : IntInf.int, divisor : IntInf.int) : IntInf.int =
    let val (quotient, rest) = IntInf.quotRem (n, divisor)
    in if 2 * rest + quotient mod 2 > divisor then quotient + 1 else quotient
    end

  fun fmt wanted =
    if wanted < 0 then raise Size
    else
      fn time =>
        let
          val kept = Int.min (wanted, places)
          val rounded = roundedQuotient (abs time, IntInf.pow (10, places - kept))
          val (whole, fraction) = IntInf.quotRem (rounded, IntInf.pow (10, kept))
          val digits = StringCvt.padRight #"0" wanted (StringCvt.padLeft #"0" kept (IntInf.toString fraction))
        in
          String.concat [if time < 0 then "~" else "", IntInf.toString whole, if wanted = 0 then "" else "." ^ digits]
        end
  fun toString time = fmt 3 time

  fun scan getc source =
    let
      val (negative, source) = Numeral.sign getc source
      val (whole, source) = StringCvt.splitl Char.isDigit getc source
      val (fraction, source) =
        case getc source of
          SOME (#".", rest) =>
            (case StringCvt.splitl Char.isDigit getc rest of ("", _) => ("", source) | found => found)
        | _ => ("", source)
      fun time digits =
        let val nanoseconds = roundedQuotient (digits * second, IntInf.pow (10, size fraction))
        in (if negative then ~nanoseconds else nanoseconds, source)
        end
    in
      Option.map time (IntInf.fromString (whole ^ fraction))
    end
  fun fromString text = StringCvt.scanString scan text

  val compare = IntInf.compare
  val op + = IntInf.+
  val op - = IntInf.-
  val op < = IntInf.<
  val op <= = IntInf.<=
  val op > = IntInf.>
  val op >= = IntInf.>=
end
