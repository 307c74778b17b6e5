(* A Lehmer generator, so that every language sees the same numbers. Schrage's method keeps it within 32 bits. *)
structure Rand =
struct
  val state = ref 20011
  fun below n =
    let val next = 48271 * Int.rem (!state, 44488) - 3399 * Int.quot (!state, 44488)
    in state := (if next < 0 then next + 2147483647 else next); !state mod n end
  fun unit () = real (below 1000000) / 1000000.0
end
