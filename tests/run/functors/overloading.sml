(* What a body leaves to the default is decided once, whatever the argument's types turn out to be. *)
functor Phantom (X : sig type 'a t val make : 'a -> 'a t val tag : 'a t -> 'a -> 'a end) = struct
  val byte = X.make (0w0 : Word8.word)
  val single = X.make (0.0 : Real32.real)
  val small = X.make (0 : Int8.int)
  val huge = X.make (0 : IntInf.int)
  val wraps = X.tag byte 0w200 + 0w100 < 0w100
  val rounds = X.tag single 16777216.0 + 1.0 <= 16777216.0
  val overflows = (X.tag small 100 + 100 > 0) handle Overflow => false
  val grows = X.tag huge 4611686018427387903 * 4 > 0
  fun matches x = case X.tag byte x + 0w1 of 0w0 => "zero" | _ => "other"
end
structure A = Phantom (type 'a t = unit fun make _ = () fun tag () x = x)
structure B = Phantom (type 'a t = 'a fun make x = x fun tag _ x = x)
fun show flags = print (String.concatWith " " (map Bool.toString flags) ^ "\n")
val () = show [A.wraps, A.rounds, A.overflows, A.grows]
val () = show [B.wraps, B.rounds, B.overflows, B.grows]
val () = print (A.matches 0w255 ^ " " ^ B.matches 0w254 ^ "\n")
