(* The top-level conversions between `real` and `int`. None that gives an `int` depends on the rounding mode. *)
local
  val twoTo62 = 4611686018427387904.0

  (* The least `int` is the one valid result of this magnitude. *)
  fun outOfRange (x : real) : int =
    if Prim.realEqual (x, ~twoTo62) then ~4611686018427387904
    else if Prim.realEqual (x, x) then raise Overflow
    else raise Domain

  fun below (x : real) : int =
    let val n = Prim.realToInt x in if x < Prim.intToReal n then Prim.intSubUnchecked (n, 1) else n end

  fun above (x : real) : int =
    let val n = Prim.realToInt x in if Prim.intToReal n < x then Prim.intAddUnchecked (n, 1) else n end

  fun nearest (x : real) : int =
    let
      val n = Prim.realToInt x
      (* Exact, and so is its double, which truncates to the step away from zero. *)
      val fraction = x - Prim.intToReal n
    in
      if Prim.realEqual (abs fraction, 0.5) andalso n mod 2 = 0 then n
      else Prim.intAddUnchecked (n, Prim.realToInt (fraction + fraction))
    end
in
  val real : int -> real = Prim.intToReal
  fun trunc (x : real) : int = if abs x < twoTo62 then Prim.realToInt x else outOfRange x
  fun floor (x : real) : int = if abs x < twoTo62 then below x else outOfRange x
  fun ceil (x : real) : int = if abs x < twoTo62 then above x else outOfRange x
  fun round (x : real) : int = if abs x < twoTo62 then nearest x else outOfRange x
end
