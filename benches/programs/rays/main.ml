type shape = Sphere of Vec.t * float | Plane of Vec.t * float
type ray = {origin : Vec.t; direction : Vec.t}
type thing = {shape : shape; colour : Vec.t; shine : float}

let distance {origin; direction} = function
  | Sphere (centre, radius) ->
      let offset = Vec.sub centre origin in
      let along = Vec.dot offset direction in
      let square = along *. along -. Vec.dot offset offset +. radius *. radius in
      if square < 0.0 then -1.0 else along -. sqrt square
  | Plane (normal, height) -> (height -. Vec.dot origin normal) /. Vec.dot direction normal

let nearest ray scene =
  List.fold_left (fun best thing ->
      let d = distance ray thing.shape in
      if d > 0.0001 && (match best with Some (least, _) -> d < least | None -> d < 1000.0)
      then Some (d, thing) else best) None scene

let light = Vec.normalise (Vec.make 1.0 3.0 (-2.0))

let rec trace ({origin; direction} as ray) scene depth =
  match nearest ray scene with
  | None -> Vec.make 0.2 0.3 0.5
  | Some (d, {shape; colour; shine}) ->
      let point = Vec.add origin (Vec.scale d direction) in
      let normal = match shape with Sphere (centre, _) -> Vec.normalise (Vec.sub point centre) | Plane (n, _) -> n in
      let lit = if Option.is_some (nearest {origin = point; direction = light} scene) then 0.0 else Vec.dot normal light in
      let own = Vec.scale (0.1 +. abs_float lit) colour in
      let bounce = Vec.sub direction (Vec.scale (2.0 *. Vec.dot direction normal) normal) in
      if depth = 0 then own
      else Vec.add own (Vec.scale shine (trace {origin = point; direction = bounce} scene (depth - 1)))

let ball i =
  { shape = Sphere (Vec.make (float (i mod 5) *. 1.5 -. 3.0) (float (i mod 3) *. 0.5) (float (i / 5) *. 1.5 +. 4.0), 0.7)
  ; colour = Vec.make (float (i mod 2)) 0.5 (float (i mod 7) /. 7.0); shine = 0.4 }

let () =
  let size = 800 in
  let floor = {shape = Plane (Vec.make 0.0 1.0 0.0, -1.0); colour = Vec.make 0.8 0.8 0.8; shine = 0.2} in
  let scene = floor :: List.init 20 ball in
  let rec pixels i sum =
    if i = size * size then sum
    else
      let aim = Vec.make (float (i mod size) /. float size -. 0.5) (float (i / size) /. float size -. 0.7) 1.0 in
      let ray = {origin = Vec.make 0.0 2.0 (-2.0); direction = Vec.normalise aim} in
      pixels (i + 1) (Vec.add sum (trace ray scene 4))
  in
  let {Vec.x; y; z} = pixels 0 (Vec.make 0.0 0.0 0.0) in
  List.iter (fun total -> Printf.printf "%d\n" (truncate total)) [x; y; z]
