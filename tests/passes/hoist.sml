val total = ref 0
fun addAll (items, n, scale) =
  let fun loop i = if i < n then (total := !total + Array.sub (items, i) * (scale div 2); loop (i + 1)) else ()
  in loop 0 end
