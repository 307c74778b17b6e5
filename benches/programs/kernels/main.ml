let total values = Array.fold_left (+.) 0.0 values
let noise n = Array.init n (fun _ -> Rand.unit ())

let product n =
  let a = Array.init n (fun _ -> noise n) in
  let b = Array.init n (fun _ -> noise n) in
  let times row =
    let result = Array.make n 0.0 in
    for k = 0 to n - 1 do
      let factor, other = row.(k), b.(k) in
      for j = 0 to n - 1 do result.(j) <- result.(j) +. factor *. other.(j) done
    done;
    result
  in
  Array.fold_left (fun sum row -> sum +. total (times row)) 0.0 a

let heat n steps =
  let rec flow steps old next =
    if steps = 0 then total old
    else begin
      for i = 1 to n - 2 do
        for p = i * n + 1 to i * n + n - 2 do
          next.(p) <- 0.25 *. (old.(p - 1) +. old.(p + 1) +. old.(p - n) +. old.(p + n))
        done
      done;
      flow (steps - 1) next old
    end
  in
  flow steps (noise (n * n)) (Array.make (n * n) 0.0)

let gravity n steps =
  let x = noise n in
  let y = noise n in
  let vx, vy = Array.make n 0.0, Array.make n 0.0 in
  let pull i =
    let ax, ay = ref 0.0, ref 0.0 in
    for j = 0 to n - 1 do
      let dx, dy = x.(j) -. x.(i), y.(j) -. y.(i) in
      let square = dx *. dx +. dy *. dy +. 0.01 in
      let force = 0.001 /. (square *. sqrt square) in
      ax := !ax +. force *. dx;
      ay := !ay +. force *. dy
    done;
    vx.(i) <- vx.(i) +. !ax;
    vy.(i) <- vy.(i) +. !ay
  in
  let move i =
    x.(i) <- x.(i) +. 0.001 *. vx.(i);
    y.(i) <- y.(i) +. 0.001 *. vy.(i)
  in
  for _ = 1 to steps do
    for i = 0 to n - 1 do pull i done;
    for i = 0 to n - 1 do move i done
  done;
  Array.fold_left (fun sum v -> sum +. v *. v) 0.0 vx

let show result = Printf.printf "%d\n" (truncate result)
let () = show (product 600); show (heat 300 1500); show (gravity 500 200)
