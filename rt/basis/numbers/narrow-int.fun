(* Integers that are narrower than `int` and share its representation. *)
functor NarrowInt (eqtype int  val bits : Int.int  val least : Int.int  val greatest : Int.int) : INTEGER =
struct
  type int = int

  fun toInt (n : int) : Int.int = Prim.cast n
  fun fromInt n : int = if n < least orelse n > greatest then raise Overflow else Prim.cast n
  fun toLarge n = Int.toLarge (toInt n)
  fun fromLarge n = fromInt (Int.fromLarge n)

  val precision = SOME bits
  val minInt : int option = SOME (Prim.cast least)
  val maxInt : int option = SOME (Prim.cast greatest)

  structure Common =
    FixedIntCommon
      (type t = int
       val zero : t = Prim.cast 0
       fun less (a, b) = toInt a < toInt b
       fun widen n = Wide.fromInt (toInt n)
       fun narrow n = fromInt (Wide.toInt n))
  open Common

  val op + : int * int -> int = Prim.add
  val op - : int * int -> int = Prim.subtract
  val op * : int * int -> int = Prim.multiply
  fun a div b = fromInt (Int.div (toInt a, toInt b))
  fun a mod b : int = Prim.cast (Int.mod (toInt a, toInt b))
  fun quot (a, b) = fromInt (Int.quot (toInt a, toInt b))
  fun rem (a, b) : int = Prim.cast (Int.rem (toInt a, toInt b))
  fun ~ n = fromInt (Int.~ (toInt n))
  fun abs n = fromInt (Int.abs (toInt n))
end
