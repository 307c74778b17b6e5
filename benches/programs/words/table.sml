(* Hash tables with string keys, chained, which double when they are full. *)
structure Table =
struct
  type 'a table = {buckets : (string * 'a) list array ref, count : int ref}

  fun new () : 'a table = {buckets = ref (Array.array (16, [])), count = ref 0}

  fun slot (key, buckets) =
    let
      fun hash (i, h) = if i = size key then h else hash (i + 1, h * 0w31 + Word.fromInt (ord (String.sub (key, i))))
    in
      Word.toInt (Word.andb (hash (0, 0w7), Word.fromInt (Array.length buckets - 1)))
    end

  fun put buckets (entry as (key, _)) =
    let val i = slot (key, buckets) in Array.update (buckets, i, entry :: Array.sub (buckets, i)) end

  fun add ({buckets, count} : 'a table, key, value) =
    ( if !count < Array.length (!buckets) then ()
      else let val larger = Array.array (2 * !count, []) in Array.app (app (put larger)) (!buckets); buckets := larger end
    ; put (!buckets) (key, value)
    ; count := !count + 1)

  fun find ({buckets, ...} : 'a table, key) =
    Option.map #2 (List.find (fn (k, _) => k = key) (Array.sub (!buckets, slot (key, !buckets))))

  fun fold f start ({buckets, ...} : 'a table) = Array.foldl (fn (bucket, sum) => foldl f sum bucket) start (!buckets)
end
