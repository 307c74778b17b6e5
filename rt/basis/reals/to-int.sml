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

  (* Twice the fraction truncates to the step away from zero. For an even `n` the factor is the real just below
     two, which keeps a tie from stepping. *)
  fun nearest (x : real) : int =
    let
      val n = Prim.realToInt x
      val factor = 1.9999999999999998 + Prim.intToReal (n mod 2) * 2.220446049250313E~16
    in
      Prim.intAddUnchecked (n, Prim.realToInt ((x - Prim.intToReal n) * factor))
    end
in
  val real : int -> real = Prim.intToReal
  fun trunc (x : real) : int = if fits x then Prim.realToInt x else raise failure x
  fun floor (x : real) : int = if fits x then below x else raise failure x
  fun ceil (x : real) : int = if fits x then above x else raise failure x
  fun round (x : real) : int = if fits x then nearest x else raise failure x
end
