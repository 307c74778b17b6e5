(* Arithmetic stays between the changes of mode, through functors, arguments, loops and handlers. *)
fun hide x = Array.sub (Array.array (1, x), 0)
functor Interval (val set : IEEEReal.rounding_mode -> unit val op/ : real * real -> real) = struct
  fun within mode f = (set mode; f () before set IEEEReal.TO_NEAREST)
  fun quotient (x, y) = (within IEEEReal.TO_NEGINF (fn () => x / y), within IEEEReal.TO_POSINF (fn () => x / y))
  val third = quotient (1.0, 3.0)
end
structure Known = Interval (val set = IEEEReal.setRoundingMode val op/ = Real./)
structure Unknown = Interval (val set = hide IEEEReal.setRoundingMode val op/ = Real./)
fun apart (low : real, high) = low < high
val modes = [IEEEReal.TO_NEGINF, IEEEReal.TO_POSINF]
fun pair [low, high] = (low, high) | pair _ = raise Match
fun inLoop (x, y) = pair (map (fn mode => (IEEEReal.setRoundingMode mode; x / y)) modes)
fun inHandler (x, y) =
  let val () = IEEEReal.setRoundingMode IEEEReal.TO_NEGINF val low = x / y
  in (hide (fn () => (IEEEReal.setRoundingMode IEEEReal.TO_POSINF; raise Div)) ()) handle Div => (low, x / y) end
fun sunk (x, y, wanted) =
  let val () = IEEEReal.setRoundingMode IEEEReal.TO_NEGINF val low = x / y
      val () = IEEEReal.setRoundingMode IEEEReal.TO_POSINF
  in if wanted then (low, x / y) else (0.0, 0.0) end
fun both f = pair (map (fn mode => Known.within mode f) modes)
val () = print (String.concatWith " " (map (Bool.toString o apart)
  [Known.third, Unknown.third, Known.quotient (hide 1.0, 3.0), hide inLoop (1.0, 3.0), inLoop (2.0, 3.0), hide inHandler (1.0, 3.0),
   hide sunk (1.0, 3.0, true), both (fn () => Math.sqrt 2.0), both (fn () => real 9007199254740993), both (fn () => 1.0 + 1E~30),
   both (fn () => 0.1 * 0.1), both (fn () => Real32.toLarge (1.0 / 3.0))]) ^ "\n")
