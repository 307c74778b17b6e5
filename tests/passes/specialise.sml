local
  fun depth (x, []) = 0
    | depth (x, y :: ys) = if x = y then 0 else Int.max (depth (x, ys), depth (y, ys)) + 1
in
  fun ofInts (n : int, all) = depth (n, all)
end
