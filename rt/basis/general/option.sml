(* Optional values. *)
signature OPTION =
sig
  datatype 'a option = NONE | SOME of 'a
  exception Option

  val getOpt : 'a option * 'a -> 'a
  val isSome : 'a option -> bool
  val valOf : 'a option -> 'a
  val filter : ('a -> bool) -> 'a -> 'a option
  val join : 'a option option -> 'a option
  val app : ('a -> unit) -> 'a option -> unit
  val map : ('a -> 'b) -> 'a option -> 'b option
  val mapPartial : ('a -> 'b option) -> 'a option -> 'b option
  val compose : ('a -> 'b) * ('c -> 'a option) -> 'c -> 'b option
  val composePartial : ('a -> 'b option) * ('c -> 'a option) -> 'c -> 'b option
end

structure Option : OPTION =
struct
  datatype option = datatype option
  exception Option = Option

  fun getOpt (opt, default) = case opt of SOME x => x | NONE => default
  fun isSome opt = case opt of SOME _ => true | NONE => false
  fun valOf opt = case opt of SOME x => x | NONE => raise Option
  fun filter keep x = if keep x then SOME x else NONE
  fun join opt = case opt of SOME inner => inner | NONE => NONE
  fun app f opt = case opt of SOME x => f x | NONE => ()
  fun map f opt = case opt of SOME x => SOME (f x) | NONE => NONE
  fun mapPartial f opt = case opt of SOME x => f x | NONE => NONE
  fun compose (f, g) x = map f (g x)
  fun composePartial (f, g) x = mapPartial f (g x)
end

val getOpt = Option.getOpt
val isSome = Option.isSome
val valOf = Option.valOf
