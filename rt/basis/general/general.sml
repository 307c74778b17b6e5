(* General, which gathers what the top level says of exceptions, references and functions. *)
signature GENERAL =
sig
  eqtype unit
  type exn = exn
  datatype order = LESS | EQUAL | GREATER

  exception Bind and Chr and Div and Domain and Match and Overflow and Size and Span and Subscript
  exception Fail of string

  val exnName : exn -> string
  val exnMessage : exn -> string
  val ! : 'a ref -> 'a
  val := : 'a ref * 'a -> unit
  val o : ('b -> 'c) * ('a -> 'b) -> 'a -> 'c
  val before : 'a * unit -> 'a
  val ignore : 'a -> unit
end

structure General : GENERAL =
struct
  type unit = unit
  type exn = exn
  datatype order = datatype order

  exception Bind = Bind and Chr = Chr and Div = Div and Domain = Domain and Fail = Fail and Match = Match
  exception Overflow = Overflow and Size = Size and Span = Span and Subscript = Subscript

  val exnMessage = ExnMessage.describe
  val exnName = exnName
  val ! = !
  val op := = op :=
  val op o = op o
  val op before = op before
  val ignore = ignore
end

val exnMessage = General.exnMessage
