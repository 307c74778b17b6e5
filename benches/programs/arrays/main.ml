let quicksort less a =
  let rec sort low high =
    if low < high then begin
      let pivot = a.((low + high) / 2) in
      let rec up i = if less a.(i) pivot then up (i + 1) else i in
      let rec down j = if less pivot a.(j) then down (j - 1) else j in
      let rec split i j =
        let i, j = up i, down j in
        if i >= j then j else (let x = a.(i) in a.(i) <- a.(j); a.(j) <- x; split (i + 1) (j - 1))
      in
      let middle = split low high in
      sort low middle;
      sort (middle + 1) high
    end
  in
  sort 0 (Array.length a - 1)

let primes limit =
  let prime = Array.make limit true in
  let count = ref 0 in
  let rec strike i step = if i < limit then (prime.(i) <- false; strike (i + step) step) in
  for i = 2 to limit - 1 do if prime.(i) then (incr count; strike (Int.min i 1000 * i) i) done;
  !count

let edit_distance a b =
  let row = Array.init (String.length b + 1) (fun j -> j) in
  let rec fill i j diagonal =
    if j <= String.length b then begin
      let above = row.(j) in
      let change = if a.[i] = b.[j - 1] then diagonal else diagonal + 1 in
      row.(j) <- Int.min change (1 + Int.min above row.(j - 1));
      fill i (j + 1) above
    end
  in
  for i = 0 to String.length a - 1 do row.(0) <- i + 1; fill i 1 i done;
  row.(String.length b)

let () =
  let numbers = Array.init 1500000 (fun _ -> Rand.below 1000000000) in
  let genes () = String.init 6000 (fun _ -> "acgt".[Rand.below 4]) in
  let first = genes () in
  let found = ref 0 in
  quicksort (fun (a : int) b -> a < b) numbers;
  for i = 0 to 99 do found := !found + primes (200000 + i) done;
  List.iter (Printf.printf "%d\n") [numbers.(750000); !found; edit_distance first (genes ())]
