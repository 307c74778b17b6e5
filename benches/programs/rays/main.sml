(* Records of reals: a ray tracer with shadows and reflections. *)
datatype shape = Sphere of Vec.t * real | Plane of Vec.t * real
type ray = {origin : Vec.t, direction : Vec.t}
type thing = {shape : shape, colour : Vec.t, shine : real}

fun distance ({origin, direction} : ray, Sphere (centre, radius)) =
      let
        val offset = Vec.sub (centre, origin)
        val along = Vec.dot (offset, direction)
        val square = along * along - Vec.dot (offset, offset) + radius * radius
      in
        if square < 0.0 then ~1.0 else along - Math.sqrt square
      end
  | distance ({origin, direction}, Plane (normal, height)) =
      (height - Vec.dot (origin, normal)) / Vec.dot (direction, normal)

fun nearest (ray, scene) =
  foldl (fn (thing : thing, best) =>
           let val d = distance (ray, #shape thing)
           in
             if d > 0.0001 andalso (case best of SOME (least, _) => d < least | NONE => d < 1000.0)
             then SOME (d, thing) else best
           end) NONE scene

val light = Vec.normalise (Vec.make (1.0, 3.0, ~2.0))

fun trace (ray as {origin, direction}, scene, depth) =
  case nearest (ray, scene) of
    NONE => Vec.make (0.2, 0.3, 0.5)
  | SOME (d, {shape, colour, shine}) =>
      let
        val point = Vec.add (origin, Vec.scale (d, direction))
        val normal = case shape of Sphere (centre, _) => Vec.normalise (Vec.sub (point, centre)) | Plane (n, _) => n
        val lit = if isSome (nearest ({origin = point, direction = light}, scene)) then 0.0 else Vec.dot (normal, light)
        val own = Vec.scale (0.1 + abs lit, colour)
        val bounce = Vec.sub (direction, Vec.scale (2.0 * Vec.dot (direction, normal), normal))
      in
        if depth = 0 then own
        else Vec.add (own, Vec.scale (shine, trace ({origin = point, direction = bounce}, scene, depth - 1)))
      end

fun ball i =
  { shape = Sphere (Vec.make (real (i mod 5) * 1.5 - 3.0, real (i mod 3) * 0.5, real (i div 5) * 1.5 + 4.0), 0.7)
  , colour = Vec.make (real (i mod 2), 0.5, real (i mod 7) / 7.0), shine = 0.4 }

fun main () =
  let
    val size = 800
    val floor = {shape = Plane (Vec.make (0.0, 1.0, 0.0), ~1.0), colour = Vec.make (0.8, 0.8, 0.8), shine = 0.2}
    val scene = floor :: List.tabulate (20, ball)
    fun pixels (i, sum) =
      if i = size * size then sum
      else
        let
          val aim = Vec.make (real (i mod size) / real size - 0.5, real (i div size) / real size - 0.7, 1.0)
          val ray = {origin = Vec.make (0.0, 2.0, ~2.0), direction = Vec.normalise aim}
        in
          pixels (i + 1, Vec.add (sum, trace (ray, scene, 4)))
        end
    val {x, y, z} = pixels (0, Vec.make (0.0, 0.0, 0.0))
  in
    app (fn total => print (Int.toString (trunc total) ^ "\n")) [x, y, z]
  end
val () = main ()
