(* The top-level conversions between `real` and `int`. None that gives an `int` depends on the rounding mode. *)
local
  val twoTo62 = 4611686018427387904.0

  (* Reals near these bounds are whole numbers, so one test serves every direction of rounding. *)
  fun fits (x : real) : bool = x < twoTo62 andalso x >= ~twoTo62
  fun failure (x : real) : exn = if Prim.realEqual (x, x) then Overflow else Domain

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
  fun trunc (x : real) : int = if fits x then Prim.realToInt x else raise failure x
  fun floor (x : real) : int = if fits x then below x else raise failure x
  fun ceil (x : real) : int = if fits x then above x else raise failure x
  fun round (x : real) : int = if fits x then nearest x else raise failure x
end
