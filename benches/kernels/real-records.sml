(* Records of reals inside other records and arrays: particles that bounce in a box, and a table of complex numbers. *)
type vec = {x : real, y : real}
type particle = {position : vec, velocity : vec}

fun add (a : vec, b : vec) = {x = #x a + #x b, y = #y a + #y b}
fun scale (k, {x, y} : vec) = {x = k * x, y = k * y}
fun bounce (place, speed) : real = if place < 0.0 then abs speed else if place > 100.0 then ~ (abs speed) else speed

fun move ({position, velocity} : particle) =
  let val position = add (position, scale (0.125, velocity))
  in {position = position, velocity = {x = bounce (#x position, #x velocity), y = bounce (#y position, #y velocity)}} end

val particles : particle array =
  Array.tabulate (10000, fn i =>
    { position = {x = real (i mod 100), y = real (i div 100)}
    , velocity = {x = real (i mod 7) - 3.0, y = real (i mod 11) - 5.0} })

fun times ((a, b), (c, d)) : real * real = (a * c - b * d, a * d + b * c)

(* Each entry is a phase and the step by which it turns. *)
val phases = Array.tabulate (10000, fn i => ((1.0, 0.0), if i mod 2 = 0 then (0.6, 0.8) else (0.28, ~0.96)))

fun turn i =
  if i = Array.length phases then ()
  else
    let val (phase, step) = Array.sub (phases, i)
    in Array.update (phases, i, (times (phase, step), step)); turn (i + 1) end

fun steps 0 = ()
  | steps n = (Array.modify move particles; turn 0; steps (n - 1))

val () = steps 4000
val centre = Array.foldl (fn (p : particle, sum) => add (#position p, sum)) {x = 0.0, y = 0.0} particles
val drift = Array.foldl (fn (((re, im), _), sum) => sum + re + im) 0.0 phases
val () = print (String.concatWith " " (map (Int.toString o round) [#x centre, #y centre, drift]) ^ "\n")
