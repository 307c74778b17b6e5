type t = {x : float; y : float; z : float}
let make x y z = {x; y; z}
let add a b = make (a.x +. b.x) (a.y +. b.y) (a.z +. b.z)
let sub a b = make (a.x -. b.x) (a.y -. b.y) (a.z -. b.z)
let scale k {x; y; z} = make (k *. x) (k *. y) (k *. z)
let dot a b = a.x *. b.x +. a.y *. b.y +. a.z *. b.z
let normalise a = scale (1.0 /. sqrt (dot a a)) a
