fun dot (a, b, row, n) =
  let fun loop (i, sum) = if i < n then loop (i + 1, sum + Array.sub (a, row * n + i) * Array.sub (b, i)) else sum
  in loop (0, 0.0) end
