(* Vectors in three dimensions, as records of reals. *)
structure Vec =
struct
  type t = {x : real, y : real, z : real}
  fun make (x, y, z) : t = {x = x, y = y, z = z}
  fun add (a : t, b : t) = make (#x a + #x b, #y a + #y b, #z a + #z b)
  fun sub (a : t, b : t) = make (#x a - #x b, #y a - #y b, #z a - #z b)
  fun scale (k, {x, y, z} : t) = make (k * x, k * y, k * z)
  fun dot (a : t, b : t) = #x a * #x b + #y a * #y b + #z a * #z b
  fun normalise a = scale (1.0 / Math.sqrt (dot (a, a)), a)
end
