val double = fn x -> 2 * x
