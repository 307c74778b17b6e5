type 'a table = {mutable buckets : (string * 'a) list array; mutable count : int}

let create () = {buckets = Array.make 16 []; count = 0}

let slot key buckets =
  let rec hash i h = if i = String.length key then h else hash (i + 1) (h * 31 + Char.code key.[i]) in
  hash 0 7 land (Array.length buckets - 1)

let put buckets ((key, _) as entry) = let i = slot key buckets in buckets.(i) <- entry :: buckets.(i)

let add table key value =
  if table.count >= Array.length table.buckets then begin
    let larger = Array.make (2 * table.count) [] in
    Array.iter (List.iter (put larger)) table.buckets;
    table.buckets <- larger
  end;
  put table.buckets (key, value);
  table.count <- table.count + 1

let find table key = Option.map snd (List.find_opt (fun (k, _) -> k = key) table.buckets.(slot key table.buckets))
let fold f start table = Array.fold_left (List.fold_left f) start table.buckets
