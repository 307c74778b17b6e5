let syllables = [|"ka"; "Lo"; "mi"; "ren"; "Su"; "ta"; "vor"; "el"; "An"; "dis"; "po"; "que"|]

let word _ =
  if Rand.below 20 = 0 then string_of_int (Rand.below 1000)
  else String.concat "" (List.init (1 + Rand.below 3) (fun _ -> syllables.(Rand.below 12)))

let count table key = match Table.find table key with Some n -> incr n | None -> Table.add table key (ref 1)

let commonest table =
  Table.fold (fun ((best_key, most) as best) (key, {contents = n}) ->
                if n > most || n = most && key < best_key then key, n else best) ("", 0) table

let () =
  let words, pairs = Table.create (), Table.create () in
  let rec count_pairs = function a :: (b :: _ as rest) -> count pairs (a ^ "-" ^ b); count_pairs rest | _ -> () in
  for _ = 1 to 50000 do
    let line = String.concat " " (List.init 12 word) in
    let fields = String.split_on_char ' ' (String.map Char.lowercase_ascii line) in
    List.iter (count words) fields;
    count_pairs fields
  done;
  let show table = let key, n = commonest table in Printf.printf "%s %d of %d\n" key n table.Table.count in
  show words;
  show pairs
