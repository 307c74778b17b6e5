(* The Gregorian calendar, extended backwards. Days count from 1 January 1970, and months from 0. *)
structure Calendar :
sig
  (* The month and the day may be out of range: the excess carries over. *)
  val toDays : {year : int, month : int, day : int} -> int
  val fromDays : int -> {year : int, month : int, day : int}
  (* Sunday is 0. *)
  val weekday : int -> int
end =
struct
  (* Inside this structure a year starts in March, which puts the leap day last. *)
  fun daysBeforeYear (year : int) : int = 365 * year + year div 4 - year div 100 + year div 400 - 719468
  fun daysBeforeMonth (month : int) : int = (153 * month + 2) div 5

  fun toDays {year, month, day} =
    daysBeforeYear (year + (month - 2) div 12) + daysBeforeMonth ((month - 2) mod 12) + day - 1

  fun fromDays days =
    let
      fun settle year = if daysBeforeYear year > days then settle (year - 1) else year
      val year = settle (1971 + days * 400 div 146097)
      val dayOfYear = days - daysBeforeYear year
      val month = (5 * dayOfYear + 2) div 153
    in
      {year = year + (month + 2) div 12, month = (month + 2) mod 12, day = dayOfYear - daysBeforeMonth month + 1}
    end

  fun weekday days = (days + 4) mod 7
end
