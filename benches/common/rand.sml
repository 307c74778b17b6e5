(* A Lehmer generator, so that every language sees the same numbers. *)
structure Rand =
struct
  val state = ref 20011
  fun below n = (state := !state * 48271 mod 2147483647; !state mod n)
  fun unit () = real (below 1000000) / 1000000.0
end
