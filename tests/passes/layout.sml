local
  fun points 0 = [] | points n = (n, real n) :: points (n - 1)
  fun last [(n, x)] = x > real n | last (_ :: rest) = last rest | last [] = false
  val all = points 100
in
  val isAbove = last all
end
